#include "algorithms/gdba/weights.hpp"

#include <numeric>

namespace mva::core::gdba {

constexpr double kMostRowWeights = 16381;  // a prime; the rows of a larger MVA table share them

Weights::Weights(const AgentSetup& setup)
    : own_(setup.subproblem),
      modifier_(setup.parameters.choice<Modifier>(kModifier)),
      violation_(setup.parameters.choice<Violation>(kViolation)),
      unit_(static_cast<double>(power_of_ten(setup.skeleton.scale.decimals))),
      room_(static_cast<double>(kLargestTotal) / (count(own_.shared) + 2)) {
  const auto increase = setup.parameters.choice<Increase>(kIncreaseMode);
  const auto add_function = [&](std::vector<int> scope, Score least, Score greatest, double most_slots) {
    std::erase_if(scope, [&](int v) {
      return increase == Increase::table || increase == (v < own_.own_count ? Increase::row : Increase::column);
    });
    const Cost offset = own_.offsets.empty() ? 0 : own_.offsets[functions_.size()];
    double slots = 1;
    for (const int v : scope) slots = std::min(slots * own_.sizes[v], most_slots);
    functions_.push_back(
        {std::move(scope), std::max<Cost>(offset, 0), least, greatest, static_cast<std::size_t>(slots)});
  };
  for (const CostTable& function : own_.shared)
    add_function(function.scope, Score::of(function.least()), Score::of(std::ranges::max(function.costs)),
                 count(function.costs));
  std::vector<int> interface(own_.interface_count);
  std::iota(interface.begin(), interface.end(), 0);
  add_function(std::move(interface), {}, {}, kMostRowWeights);
}

std::size_t Weights::slot(const Function& function, std::span<const Value> values) const {
  std::size_t at = 0;
  for (const int variable : function.keys) {
    at = at * own_.sizes[variable] + values[variable];
    if (at >= function.slots) at %= function.slots;
  }
  return at;
}

Score Weights::weigh(int function, Score cost, std::span<const Value> values) const {
  const Function& own = functions_[function];
  if (own.raised.empty()) return cost;
  const std::int64_t raised = own.raised[slot(own, values)];
  if (cost.violations > 0) return {cost.violations * (1 + raised), cost.cost};
  const double step = modifier_ == Modifier::add ? unit_ : static_cast<double>(cost.cost + own.offset);
  return {0, cost.cost + static_cast<Cost>(std::min(step * static_cast<double>(raised), room_))};
}

bool Weights::is_violated(const Function& function, Score cost) const {
  if (cost.violations > 0) return true;
  if (violation_ == Violation::not_zero) return cost.cost + function.offset != 0;
  return violation_ == Violation::not_minimum ? function.least < cost : !(cost < function.greatest);
}

void Weights::raise_if_violated(Function& function, Score cost, std::span<const Value> values) {
  if (!is_violated(function, cost)) return;
  function.raised.resize(function.slots);
  std::int32_t& raised = function.raised[slot(function, values)];
  raised += raised < INT32_MAX ? 1 : 0;
}

void Weights::raise(std::span<const Value> values, const BestResponse::Rows& rows) {
  for (std::size_t f = 0; f < own_.shared.size(); ++f)
    raise_if_violated(functions_[f], Score::of(own_.shared[f].at(values)), values);
  Function& table = functions_.back();
  table.least = rows.least;
  table.greatest = rows.greatest;
  if (!own_.local.empty()) raise_if_violated(table, rows.present, values);
}

}  // namespace mva::core::gdba
