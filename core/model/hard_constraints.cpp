#include "model/hard_constraints.hpp"

#include <unordered_map>

namespace mva::core {
namespace {

bool is_forbidden(Cost cost) {
  return cost >= kForbidden;
}

/// `seen` is by total.
void list_variables(std::span<const int> scope, const Problem& problem, int mark, std::vector<int>& seen,
                    std::vector<int>& variables) {
  for (std::vector<int> open(scope.begin(), scope.end()); !open.empty();) {
    const int v = open.back();
    open.pop_back();
    if (v >= 0) variables.push_back(v);
    if (v >= 0 || std::exchange(seen[~v], mark) == mark) continue;
    for (const CostTable& term : problem.totals[~v].terms)
      open.insert(open.end(), term.scope.begin(), term.scope.end());
  }
}

Problem without_functions(const Problem& problem) {
  Problem result{problem.name, problem.agents, problem.variables, {}, {}, problem.totals};
  result.restricted = problem.restricted;
  result.numbers = problem.numbers;
  return result;
}

void add_unless_zero(Problem& problem, Function function) {
  if (std::ranges::any_of(function.costs(), std::identity()))
    problem.functions.push_back({std::move(function.name), std::move(function.kind)});
}

/// Adds a variable that is 1 where a constraint is given up.
int add_switch(Problem& problem, const HardConstraint& constraint, Cost penalty) {
  const int variable = count(problem.variables);
  const AgentId owner = constraint.variables.empty() ? AgentId(0) : problem.variables[constraint.variables[0]].owner;
  problem.variables.push_back({"broken", counting_domain(2), owner});
  problem.numbers.resize(variable);
  problem.numbers.push_back(std::make_shared<const std::vector<Number>>(std::vector<Number>{0, 1}));
  problem.functions.push_back({"broken", CostTable{{variable}, {2}, {0, penalty}}});
  return variable;
}

/// It forbids nothing where the variable is 1.
void add_switched(Problem& problem, Function function, int variable) {
  if (auto* clause = std::get_if<Clause>(&function.kind)) {
    clause->comparisons.push_back(Comparison::is(variable, 1));
    clause->scope.push_back(variable);
    return add_unless_zero(problem, std::move(function));
  }
  if (auto* resource = std::get_if<Resource>(&function.kind)) {
    for (Task& task : resource->tasks) task.conditions.push_back(Comparison::is(variable, 0));
    resource->scope.push_back(variable);
    return add_unless_zero(problem, std::move(function));
  }
  Expansion expansion{std::move(problem.totals), {}, 0};
  std::visit([&](const auto& kind) { expand(kind, expansion); }, function.kind);
  problem.totals = std::move(expansion.totals);
  for (CostTable& table : expansion.tables) {
    for (const Cost cost : std::exchange(table.costs, {}))
      table.costs.insert(table.costs.end(), {cost, is_forbidden(cost) ? 0 : cost});
    table.scope.push_back(variable);
    table.sizes.push_back(2);
    const bool reads_totals = std::ranges::min(table.scope) < 0;
    add_unless_zero(problem, {function.name, reads_totals ? FunctionKind(Sum{std::move(table)}) : std::move(table)});
  }
}

}  // namespace

std::vector<HardConstraint> hard_constraints(const Problem& problem) {
  std::vector<HardConstraint> constraints;
  std::unordered_map<std::string_view, std::size_t> places;
  for (int at = 0; at < count(problem.functions); ++at) {
    if (std::ranges::none_of(problem.functions[at].costs(), is_forbidden)) continue;
    const std::size_t place = places.try_emplace(problem.functions[at].name, constraints.size()).first->second;
    constraints.resize(places.size());
    constraints[place].functions.push_back(at);
  }
  std::vector<int> seen(problem.totals.size(), -1);
  for (auto& [functions, variables] : constraints) {
    for (const int function : functions)
      list_variables(problem.functions[function].scope(), problem, functions[0], seen, variables);
    sort_unique(variables);
  }
  return constraints;
}

std::vector<int> broken_by(std::span<const Value> values, const Problem& problem,
                           std::span<const HardConstraint> constraints) {
  const Valuation valuation(values, problem.totals, problem.numbers);
  std::vector<int> broken;
  for (int at = 0; at < count(constraints); ++at) {
    if (std::ranges::any_of(constraints[at].functions,
                            [&](int f) { return is_forbidden(problem.functions[f].at(valuation)); }))
      broken.push_back(at);
  }
  return broken;
}

Problem functions_alone(const Problem& problem) {
  Problem result = without_functions(problem);
  result.scale.limit = problem.scale.limit;
  for (const Function& function : problem.functions) add_unless_zero(result, function);
  return result;
}

CostTable unless_at(const Problem& problem, int variable, Value value, Cost otherwise) {
  const int size = problem.variables[variable].size();
  CostTable table{{variable}, {size}, std::vector<Cost>(size, otherwise)};
  table.costs[value] = 0;
  return table;
}

Problem with_penalties(const Problem& problem, std::span<const HardConstraint> constraints,
                       std::span<const Cost> penalties, OtherCosts others) {
  Problem result = without_functions(problem);
  for (const Function& function : others == OtherCosts::kept ? problem.functions : std::span<const Function>()) {
    if (std::ranges::none_of(function.costs(), is_forbidden)) add_unless_zero(result, function);
  }
  for (std::size_t at = 0; at < constraints.size(); ++at) {
    const std::vector<int>& functions = constraints[at].functions;
    const Cost penalty = penalties[at];
    if (penalty == 0 && others == OtherCosts::dropped) continue;
    // Several parts must not pay more than once, and no engine knows a soft resource.
    const bool switched =
        penalty > 0 && !is_forbidden(penalty) &&
        (functions.size() > 1 || std::holds_alternative<Resource>(problem.functions[functions[0]].kind));
    const int variable = switched ? add_switch(result, constraints[at], penalty) : -1;
    for (const int number : functions) {
      Function function = problem.functions[number];
      for (Cost& cost : function.costs())
        cost = is_forbidden(cost) ? (switched ? cost : penalty) : others == OtherCosts::kept ? cost : 0;
      switched ? add_switched(result, std::move(function), variable) : add_unless_zero(result, std::move(function));
    }
  }
  return result;
}

}  // namespace mva::core
