// Sums of integers as clauses: a totalizer where that is small, which propagates well, and else binary adders.
#pragma once

#include <optional>

#include "sat/sat.hpp"
#include "tables/cost.hpp"

namespace mva::core {

/// An integer in the order encoding.
struct Ordered {
  /// With new variables. The amounts may repeat, and must not be negative.
  static Ordered over(std::vector<Cost> amounts, Sat& sat);

  int at_least(Cost amount) const;
  int above(Cost amount) const { return at_least(amount + 1); }

  std::vector<Cost> amounts;  ///< in increasing order
  std::vector<int> literals;  ///< for each: that it is at least that; the first is true
};

class SatSum {
 public:
  /// Amounts from `cap` on need not be told apart. Unless `both_ways`, at_least() may also be true below its amount.
  SatSum(std::vector<Ordered> terms, Cost cap, bool both_ways, Sat& sat);

  /// Up to the cap.
  int at_least(Cost amount);

 private:
  Sat& sat_;
  Cost unit_ = 1;  // of the totalizer, which is exact at 1
  std::optional<Ordered> totalizer_;
  std::vector<int> bits_;
};

}  // namespace mva::core
