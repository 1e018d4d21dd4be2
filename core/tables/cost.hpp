// nvcc reads this file too, so it is C++17.
#pragma once

#include <cstdint>

namespace mva::core {

/// Exact, never negative, and to be minimised. CostScale (model/) turns it back into the file's terms.
using Cost = std::int64_t;
/// A position in a variable's domain.
using Value = std::int32_t;
inline constexpr Value kNoValue = -1;

/// Small enough that the sum of two costs never wraps.
inline constexpr Cost kForbidden = (Cost{1} << 62) - 1;
/// Readers refuse a problem whose allowed costs could add up to more, so only forbidden tuples saturate.
inline constexpr Cost kLargestTotal = kForbidden - 1;

constexpr bool is_cost(Cost cost) {
  return cost >= 0 && cost <= kForbidden;
}
constexpr Cost add(Cost a, Cost b) {
  return a + b < kForbidden ? a + b : kForbidden;
}
/// What is left of `whole` without `part`. Forbidden stays forbidden.
constexpr Cost without(Cost whole, Cost part) {
  return whole >= kForbidden ? kForbidden : whole - part;
}

/// A cost that also ranks infeasible assignments, for samplers: fewer violations always win.
struct Score {
  std::int64_t violations = 0;
  Cost cost = 0;

  static constexpr Score of(Cost cost) { return cost >= kForbidden ? Score{1, 0} : Score{0, cost}; }
  constexpr Cost exact() const { return violations > 0 ? kForbidden : cost; }

  constexpr Score operator+(Score other) const { return {violations + other.violations, cost + other.cost}; }
  constexpr Score operator-(Score other) const { return {violations - other.violations, cost - other.cost}; }
  constexpr Score& operator+=(Score other) { return *this = *this + other; }
  constexpr bool operator<(Score other) const {
    return violations != other.violations ? violations < other.violations : cost < other.cost;
  }
  template <class Visitor>
  void fields(Visitor&& visit) {
    visit("violations, cost", violations, cost);
  }
};

}  // namespace mva::core
