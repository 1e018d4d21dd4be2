#include "algorithms/gdba/weights.hpp"

#include <numeric>

namespace mva::core::gdba {

Weights::Weights(const AgentSetup& setup)
    : own_(setup.subproblem),
      modifier_(setup.parameters.choice<Modifier>(kModifier)),
      violation_(setup.parameters.choice<Violation>(kViolation)),
      unit_(static_cast<double>(power_of_ten(setup.skeleton.scale.decimals))),
      room_(static_cast<double>(kLargestTotal) / (count(own_.shared) + 2)) {
  const auto increase = setup.parameters.choice<Increase>(kIncreaseMode);
  const auto add_function = [&](std::vector<int> scope, Score least, Score greatest) {
    std::erase_if(scope, [&](int v) {
      return increase == Increase::table || increase == (v < own_.own_count ? Increase::row : Increase::column);
    });
    const Cost offset = own_.offsets.empty() ? 0 : own_.offsets[functions_.size()];
    functions_.push_back({std::move(scope), std::max<Cost>(offset, 0), least, greatest});
  };
  for (const CostTable& function : own_.shared)
    add_function(function.scope, Score::of(function.least()), Score::of(std::ranges::max(function.costs)));
  std::vector<int> interface(own_.interface_count);
  std::iota(interface.begin(), interface.end(), 0);
  add_function(std::move(interface), {}, {});
}

std::uint64_t Weights::Function::key(std::span<const Value> values) const {
  std::uint64_t hash = 0;
  for (const int variable : keys) hash = hash * 0x9e3779b97f4a7c15U + values[variable];
  return hash;
}

Score Weights::weigh(int function, Score cost, std::span<const Value> values) const {
  const Function& own = functions_[function];
  const auto found = own.raised.find(own.key(values));
  if (found == own.raised.end()) return cost;
  if (cost.violations > 0) return {cost.violations * (1 + found->second), cost.cost};
  const double step = modifier_ == Modifier::add ? unit_ : static_cast<double>(cost.cost + own.offset);
  return {0, cost.cost + static_cast<Cost>(std::min(step * static_cast<double>(found->second), room_))};
}

bool Weights::is_violated(const Function& function, Score cost) const {
  if (cost.violations > 0) return true;
  if (violation_ == Violation::not_zero) return cost.cost + function.offset != 0;
  return violation_ == Violation::not_minimum ? function.least < cost : !(cost < function.greatest);
}

void Weights::raise(std::span<const Value> values, const BestResponse::Rows& rows) {
  for (std::size_t f = 0; f < own_.shared.size(); ++f) {
    if (is_violated(functions_[f], Score::of(own_.shared[f].at(values))))
      ++functions_[f].raised[functions_[f].key(values)];
  }
  Function& table = functions_.back();
  table.least = rows.least;
  table.greatest = rows.greatest;
  if (!own_.local.empty() && is_violated(table, rows.present)) ++table.raised[table.key(values)];
}

}  // namespace mva::core::gdba
