#include "algorithms/prices/lagrangian.hpp"

#include <bit>
#include <numeric>

#include "model/decimal.hpp"

namespace mva::core::prices {
namespace {

/// Adds the least and the most that these classes supply.
void add_supplies(const Coupling& coupling, const std::vector<Value>& values, std::span<Range> supply) {
  std::map<int, std::pair<Range, int>> tallies;
  for (const Value value : values) {
    for (const auto& [equation, amount] : coupling.supplies(value)) {
      auto& [range, suppliers] = tallies.try_emplace(equation, Range{amount, amount}, 0).first->second;
      range = {std::min(range.least, amount), std::max(range.most, amount)};
      ++suppliers;
    }
  }
  for (const auto& [equation, tally] : tallies) {
    supply[equation].least += tally.second < count(values) ? 0 : tally.first.least;
    supply[equation].most += tally.first.most;
  }
}

/// Calls `visit(index, sum)` for each tuple of a table whose values can all be supplied, with the sum of their prices.
template <class Visit>
void for_each_tuple(std::span<const int> sizes, const Range* ranges, const Cost* prices, Visit&& visit, Value index = 0,
                    Cost sum = 0) {
  for (Value value = 0; value < sizes[0]; ++value) {
    if (ranges[value].most == 0) continue;
    sizes.size() == 1 ? visit(index * sizes[0] + value, sum + prices[value])
                      : for_each_tuple(sizes.subspan(1), ranges + sizes[0], prices + sizes[0], visit,
                                       index * sizes[0] + value, sum + prices[value]);
  }
}

}  // namespace

Lagrangian::Lagrangian(Couplings couplings, const CompileReply& scales)
    : couplings_(std::move(couplings)),
      units_(scales.units.begin(), scales.units.end()),
      ceiling_(scales.ceiling),
      corners_(couplings_.all.size()),
      convex_(couplings_.all.size()) {
  double log_spreads = scales.log_spreads;
  double spreads = scales.spreads;
  for (const Coupling& coupling : couplings_.all) {
    Cost most = 0;
    for (const Cost cost : coupling.costs) most = cost < kForbidden ? std::max(most, cost) : most;
    ceiling_ += static_cast<double>(most);
    if (most > 0) log_spreads += static_cast<double>(std::bit_width(static_cast<std::uint64_t>(most))), ++spreads;
    for (const auto& [equation, amount] : coupling.subtotals.items)
      units_[equation] = std::max(units_[equation], static_cast<double>(amount));
  }
  for (double& unit : units_) unit = std::max(unit, 1.0);
  spread_ = std::exp2(log_spreads / std::max(spreads, 1.0));
}

void Lagrangian::find_corners(int coupling, Cost most) {
  const Coupling& own = couplings_.all[coupling];
  std::vector<Cost>& corners = corners_[coupling];
  bool convex = own.subtotals.items.empty();
  for (Value value = 0; value < own.classes.size && own.classes.first(value) <= most; ++value) {
    if (own.costs[value] >= kForbidden) continue;
    const Cost first = own.classes.first(value);
    const Cost last = value + 1 < own.classes.size ? std::min(own.classes.first(value + 1) - 1, most) : most;
    convex = convex && (corners.empty() || corners.back() + 1 == first);
    corners.push_back(first);
    if (last > first) corners.push_back(last);
  }
  const auto bend = [&](Cost a, Cost b, Cost c) {
    return Wide{cost(coupling, c) - cost(coupling, b)} * (b - a) -
           Wide{cost(coupling, b) - cost(coupling, a)} * (c - b);
  };
  std::vector<Cost> hull;
  for (auto corner = corners.begin(); convex && corner != corners.end(); ++corner) {
    const Wide turn = hull.size() < 2 ? 1 : bend(hull.end()[-2], hull.back(), *corner);
    convex = turn >= 0;
    turn == 0 ? static_cast<void>(hull.back() = *corner) : hull.push_back(*corner);
  }
  if (convex) corners = std::move(hull);
  convex_[coupling] = convex ? 1 : 0;
}

bool Lagrangian::restrict_total(int coupling, std::span<Range> supply, std::span<Range> room) {
  const Coupling& own = couplings_.all[coupling];
  const int equation = own.first_equation;
  const Range within = std::exchange(ranges_[equation], {kForbidden, -1});
  Range& allowed = ranges_[equation];
  for (const Cost corner : within.least <= within.most ? corners(coupling) : std::span<const Cost>()) {
    const Cost amount = std::clamp(corner, within.least, within.most);
    if (cost(coupling, amount) < kForbidden)
      allowed = {std::min(allowed.least, amount), std::max(allowed.most, amount)};
  }
  if (allowed.least > allowed.most) return false;
  room[equation] = {supply[equation].most - allowed.least, allowed.most - supply[equation].least};
  if (own.subtotals.items.empty()) return true;
  std::vector<Value> values;
  for (Value value = own.classes.of(allowed.least); value <= own.classes.of(allowed.most); ++value) {
    if (own.costs[value] < kForbidden) values.push_back(value);
  }
  add_supplies(own, values, supply);
  return true;
}

bool Lagrangian::restrict_table(int coupling, std::span<Range> supply, std::span<Range> room) {
  const Coupling& own = couplings_.all[coupling];
  std::fill_n(&room[own.first_equation], own.equations(), Range{1, 0});
  std::vector<Value> values;
  const std::vector<Cost> no_prices(own.equations());
  for_each_tuple(own.sizes, &ranges_[own.first_equation], no_prices.data(), [&](Value tuple, Cost /*sum*/) {
    if (own.costs[tuple] < kForbidden) values.push_back(tuple);
  });
  int unsupported = own.equations();
  for (auto tuple = values.begin(); tuple != values.end() && unsupported > 0; ++tuple)
    own.for_each_use(
        *tuple, [&](int equation, Cost /*one*/) { unsupported -= std::exchange(room[equation].most, 1) == 0 ? 1 : 0; });
  add_supplies(own, values, supply);
  return !values.empty();
}

std::optional<std::vector<Range>> Lagrangian::restrict(std::vector<Range> supply, std::span<const Limit> limits) {
  const bool first = reach_.empty();
  reach_.resize(supply.size());
  ranges_.resize(supply.size());
  std::vector<Range> room(supply.size());
  for (int at = 0; at < count(couplings_.all); ++at) {
    const Coupling& coupling = couplings_.all[at];
    for (int equation = coupling.first_equation; equation < coupling.first_equation + coupling.equations();
         ++equation) {
      ranges_[equation] = supply[equation];
      if (first) reach_[equation] = static_cast<double>(supply[equation].most);
    }
    Range& range = ranges_[coupling.first_equation];
    if (first && !coupling.is_table()) find_corners(at, range.most);
    for (const auto& [limited, amounts] : limits) {
      if (limited == at) range = {std::max(range.least, amounts.least), std::min(range.most, amounts.most)};
    }
    if (!(coupling.is_table() ? restrict_table(at, supply, room) : restrict_total(at, supply, room)))
      return std::nullopt;
  }
  return room;
}

bool Lagrangian::allows(int coupling, Cost state) const {
  bool allowed = cost(coupling, state) < kForbidden;
  if (!allowed) return false;
  couplings_.all[coupling].for_each_use(state, [&](int equation, Cost amount) {
    allowed = allowed && ranges_[equation].least <= amount && amount <= ranges_[equation].most;
  });
  return allowed;
}

double Lagrangian::largest_price(int equation) const {
  return 1e4 * (ceiling_ + 1) / std::max(std::min(reach_[equation], unit(equation)), 1.0) *
         std::min(unit(equation), 100.0);
}

FixedPrices Lagrangian::fix(std::span<const double> prices) const {
  constexpr int kFractionBits = 12;  // rounding all prices then moves the bound by 2^-12 at most
  double size = ceiling_ + 1;
  for (int equation = 0; equation < equations(); ++equation)
    size += (2 * reach_[equation] + 1) * std::abs(prices[equation]);
  const int wanted = kFractionBits + std::ilogb(std::accumulate(reach_.begin(), reach_.end(), 1.0));
  // Rounding can double a price.
  FixedPrices fixed{std::max(std::min(wanted, std::ilogb(static_cast<double>(kMostWeight) / size) - 2), -62), {}};
  const bool fits = std::ldexp(size, fixed.shift) < 0.5 * static_cast<double>(kMostWeight);
  for (const double price : prices) fixed.prices.push_back(fits ? std::llround(std::ldexp(price, fixed.shift)) : 0);
  return fixed;
}

std::pair<Cost, Cost> Lagrangian::minimise(int coupling, const FixedPrices& prices) const {
  const Coupling& own = couplings_.all[coupling];
  std::pair<Cost, Cost> best{0, kExcluded};
  const auto consider = [&](Cost state, Value value, Cost refund) {
    if (own.costs[value] >= kForbidden) return;
    Cost weight = scaled(own.costs[value], prices.shift) - refund;
    for (const auto& [equation, amount] : own.supplies(value)) weight += prices.prices[equation] * amount;
    if (weight < best.second) best = {state, weight};
  };
  const Range* range = &ranges_[own.first_equation];
  const Cost* price = &prices.prices[own.first_equation];
  for (const Cost corner : corners(coupling)) {
    const Cost amount = std::clamp(corner, range->least, range->most);
    consider(amount, own.classes.of(amount), *price * amount);
  }
  if (own.is_table())
    for_each_tuple(own.sizes, range, price, [&](Value tuple, Cost sum) { consider(tuple, tuple, sum); });
  return best;
}

Cost Lagrangian::bound(Cost weight, int shift) const {
  if (is_excluded(weight)) return kForbidden;
  if (weight <= 0) return 0;
  const Wide bound = shift >= 0 ? ((weight - 1) >> shift) + 1 : Wide{weight} << -shift;
  return static_cast<double>(bound) > 1.01 * ceiling_ ? kForbidden
                                                      : static_cast<Cost>(std::min<Wide>(bound, kForbidden));
}

}  // namespace mva::core::prices
