#include "support/rule_solver.hpp"

#include <algorithm>

#include "tables/cost_table.hpp"

namespace mva::core::test {
namespace {

/// Gives the variables of sums their values.
Cost price_with_rules(const LocalProblem& problem, std::vector<int>& values) {
  const LocalRules& rules = problem.rules;
  const auto entry = [&](const LocalFunction& function) {
    std::size_t at = 0;
    for (const int v : function.scope) at = at * problem.domain_sizes[v] + values[v];
    return function.costs[at];
  };
  const auto number = [&](int v) { return v == LocalRules::kNoVariable ? 0 : rules.numbers[v][values[v]]; };
  const auto holds = [&](const LocalRules::Comparison& own) {
    const Cost lead = number(own.x) + own.gap - number(own.y);
    return own.relation == LocalRules::Relation::at_most ? lead <= 0
                                                         : (lead == 0) == (own.relation == LocalRules::Relation::equal);
  };
  for (const LocalRules::Sum& sum : rules.sums) {
    Cost total = sum.constant;
    for (const LocalFunction& term : sum.terms) total += entry(term);
    values[sum.variable] = static_cast<int>(std::ranges::upper_bound(sum.firsts, total) - sum.firsts.begin()) - 1;
  }
  Cost cost = 0;
  for (const LocalFunction& function : problem.functions) cost = add(cost, entry(function));
  for (const LocalRules::Clause& clause : rules.clauses)
    cost = add(cost, std::ranges::any_of(clause.comparisons, holds) ? 0 : clause.cost);
  for (const LocalRules::Resource& resource : rules.resources) {
    for (const LocalRules::Task& first : resource.tasks) {
      Cost load = 0;
      for (const LocalRules::Task& task : resource.tasks) {
        const Cost since = number(first.start) + first.offset - number(task.start) - task.offset;
        load += since >= 0 && since < task.duration && std::ranges::all_of(task.conditions, holds) ? task.demand : 0;
      }
      if (load > resource.capacity) return kForbidden;
    }
  }
  return cost;
}

}  // namespace

std::optional<std::vector<int>> ExhaustiveRuleSolver::solve(const LocalProblem& problem,
                                                            const std::function<bool()>& /*should_stop*/) const {
  std::vector<int> free_sizes = problem.domain_sizes;
  for (const LocalRules::Sum& sum : problem.rules.sums) free_sizes[sum.variable] = 1;
  std::optional<std::vector<int>> best;
  Cost least = kForbidden;
  std::vector<int> tuple(free_sizes.size());
  do {
    std::vector<int> values = tuple;
    if (const Cost cost = price_with_rules(problem, values); cost < least) least = cost, best = values;
  } while (next_tuple(tuple, free_sizes));
  return best;
}

}  // namespace mva::core::test
