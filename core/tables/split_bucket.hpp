// One step of mini-bucket elimination (Dechter and Rish 2003), with moment matching (Ihler and others 2012).
//
// Where the sum of a variable's tables would be too large, its parts are minimised one by one, which gives a lower
// bound. Nothing is dropped: each part less its own minimum is never negative, and those differences and the minima add
// up to the tables. Shifted costs cancel in the sum, but for a constant that the caller takes off again. They count
// towards the ceilings of their tables, and are left out where a total could overflow.
#pragma once

#include "tables/combine.hpp"

namespace mva::core {

using MiniBucket = std::vector<PackedTable>;

struct SplitBucket {
  int variable;
  int size;
  std::vector<MiniBucket> minis = {};
  std::vector<PackedTable> minima = {};  ///< by mini-bucket, over the other variables
  Cost surplus = 0;                      ///< that was added to keep tables from going negative
  double summed = 0;                     ///< the entries of all the sums
};

struct Splitting {
  double entries;  ///< of one variable's sums, roughly
  bool may_shift;  ///< costs are small enough that moving them between tables cannot overflow
  Schedule schedule;
};

/// All of `bucket` mention `variable`, which has `size` values.
SplitBucket split_bucket(std::vector<PackedTable> bucket, int variable, int size, const Splitting& splitting,
                         Resources& resources);

/// Splits the buckets of all variables, from the last in `order` to the first, and gives each to `take`. Returns the
/// bound that is left.
Cost split_buckets(std::span<const PackedTable> tables, std::span<const int> order, std::span<const int> sizes,
                   double entries, Resources& resources, const std::function<void(SplitBucket)>& take);

}  // namespace mva::core
