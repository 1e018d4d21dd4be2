#include "algorithms/schedule/plugged_rules.hpp"

#include <numeric>

#include "local_solvers/plugged.hpp"

namespace mva::core::schedule {
namespace {

static_assert(LocalRules::kNoVariable == kNone);

std::vector<LocalRules::Comparison> public_form(const std::vector<Comparison>& comparisons) {
  std::vector<LocalRules::Comparison> all;
  for (const auto& [x, gap, relation, y] : comparisons)
    all.push_back({x, gap, static_cast<LocalRules::Relation>(relation), y});
  return all;
}

/// Its variables are the network's nodes. One that the agent cannot change has just its present value.
LocalProblem problem_of(const Network& network, const Evaluator& now) {
  LocalProblem problem;
  LocalRules& rules = problem.rules;
  std::vector<Substitution> free;
  for (int v = 0; v < network.size(); ++v) {
    const Timeline& timeline = network.timeline(v);
    std::vector<Value> values{now.nodes()[v].value};
    if (network.is_own(v) || !network.terms_of[v].empty())
      values.resize(timeline.size()), std::iota(values.begin(), values.end(), 0);
    problem.domain_sizes.push_back(count(values));
    rules.numbers.emplace_back();
    for (const Value value : values) rules.numbers.back().push_back(timeline.number_of(value));
    free.push_back({v, std::move(values)});
  }
  const auto function_of = [&](const Network::Table& table) {
    CostTable own = substitute({table.scope, table.entries->sizes, table.entries->costs}, free);
    return LocalProblem::Function{std::move(own.scope), std::move(own.costs)};
  };
  for (const Network::Table& table : network.tables) {
    if (table.total < 0) problem.functions.push_back(function_of(table));
  }
  for (int v = 0; v < network.size(); ++v) {
    if (network.terms_of[v].empty()) continue;
    LocalRules::Sum& sum = rules.sums.emplace_back(LocalRules::Sum{v, now.nodes()[v].amount, {}, {}});
    for (const int term : network.terms_of[v]) {
      sum.terms.push_back(function_of(network.tables[term]));
      sum.constant -= now.factors()[term].entry();
    }
    for (Value value = 0; value < network.classes(v).size; ++value)
      sum.firsts.push_back(network.classes(v).first(value));
  }
  for (const Clause& clause : network.clauses)
    rules.clauses.push_back({public_form(clause.comparisons), clause.costs[1]});
  for (const Resource& resource : network.resources) {
    LocalRules::Resource& own = rules.resources.emplace_back(LocalRules::Resource{{}, resource.capacity});
    for (const auto& [start, offset, duration, demand, conditions] : resource.tasks)
      own.tasks.push_back({start, offset, duration, demand, public_form(conditions)});
  }
  return problem;
}

}  // namespace

std::optional<std::vector<Value>> best_response(const LocalSolver& solver, const std::string& name,
                                                const SumShare& share, const Evaluator& around,
                                                const std::function<bool()>& should_stop) {
  const Network network(std::array{&share});
  const std::vector<Evaluator::Node>& nodes = network.evaluator.nodes();
  Assignment now(network);
  for (int v = 0; v < network.size(); ++v) {
    const auto id_of = [](const Evaluator::Node& node) { return node.shared->id; };
    if (network.is_own(v)) now.set(v, std::ranges::lower_bound(around.nodes(), id_of(nodes[v]), {}, id_of)->value);
  }
  SharedTotals shared;
  around.store(shared);
  now.load(shared);
  const LocalProblem problem = problem_of(network, now.evaluator);
  const auto answer = solver.solve(problem, should_stop);
  if (!answer) return std::nullopt;
  check_answer(name, *answer, problem.domain_sizes);
  std::vector<Value> values;
  for (int v = 0; v < network.size(); ++v) {
    if (!network.is_own(v)) continue;
    values.resize(std::max(count(values), nodes[v].shared->own + 1));
    values[nodes[v].shared->own] = (*answer)[v];
  }
  return values;
}

}  // namespace mva::core::schedule
