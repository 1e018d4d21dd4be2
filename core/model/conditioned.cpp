#include "model/conditioned.hpp"

#include "model/hard_constraints.hpp"
#include "model/splice.hpp"

namespace mva::core {

Conditioned::Conditioned(const Problem& whole, std::vector<Value> kept) : kept_(std::move(kept)) {
  std::vector<Value> filled = kept_;
  std::ranges::replace(filled, kNoValue, 0);
  const Valuation valuation(filled, whole.totals, whole.numbers);
  std::vector<bool> moves;  // by total
  const auto can_move = [&](const std::vector<int>& scope) {
    return std::ranges::any_of(scope, [&](int v) { return v < 0 ? moves[~v] : kept_[v] == kNoValue; });
  };
  std::vector<Total> totals;
  for (const Total& total : whole.totals) {
    Total& own = totals.emplace_back(Total{{}, total.classes});
    Cost constant = 0;
    for (const CostTable& term : total.terms)
      can_move(term.scope) ? own.terms.push_back(term) : static_cast<void>(constant += valuation.entry_of(term));
    moves.push_back(!own.terms.empty());
    if (constant > 0 || own.terms.empty()) own.terms.push_back({{}, {}, {constant}});
  }
  Cost others = 0;
  for (const Function& function : whole.functions) {
    can_move(function.scope()) ? problem.functions.push_back({function.name, function.kind})
                               : static_cast<void>(others = add(others, function.at(valuation)));
  }
  if (whole.scale.limit < kForbidden || others >= kForbidden)
    problem.scale.limit = std::max<Cost>(whole.scale.limit - others, 0);
  std::vector<std::vector<int>*> scopes;
  for (Function& function : problem.functions) {
    if (auto* sum = std::get_if<Sum>(&function.kind)) scopes.push_back(&sum->scope);
  }
  problem.totals = totals_read_by(scopes, totals, 0);

  std::vector<int> numbers(kept_.size(), -1);
  std::vector<int> agents(whole.agents.size(), -1);
  const auto number = [&](int v) {
    if (v < 0 || numbers[v] >= 0) return v < 0 ? v : numbers[v];
    AgentId& owner = problem.variables.emplace_back(whole.variables[variables_.emplace_back(v)]).owner;
    if (owner.valid() && agents[owner] < 0)
      agents[owner] = count(problem.agents), problem.agents.push_back(whole.agents[owner]);
    if (owner.valid()) owner = AgentId(agents[owner]);
    if (!whole.numbers.empty()) problem.numbers.push_back(v < count(whole.numbers) ? whole.numbers[v] : nullptr);
    return numbers[v] = count(variables_) - 1;
  };
  for (int v = 0; v < count(kept_); ++v) {
    if (kept_[v] == kNoValue) number(v);
  }
  const int free = count(variables_);
  for (Function& function : problem.functions) renumber(function, number);
  for (Total& total : problem.totals) {
    for (CostTable& term : total.terms) std::ranges::transform(term.scope, term.scope.begin(), number);
  }
  for (int v = free; v < count(variables_); ++v)
    problem.functions.push_back({"kept", unless_at(problem, v, kept_[variables_[v]], kForbidden)});
  problem.restricted = whole.restricted;
}

std::vector<Value> Conditioned::extend(std::span<const Value> values) const {
  std::vector<Value> all = kept_;
  for (std::size_t v = 0; v < variables_.size(); ++v) all[variables_[v]] = values[v];
  return all;
}

}  // namespace mva::core
