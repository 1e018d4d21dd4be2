// Mini-bucket elimination with moment matching (Dechter and Rish 2003; Ihler, Flerova, Dechter and Otten 2012).
//
// The boundary comes first in the order and is never eliminated, so one run serves every row. What is stored is each
// mini-bucket less the message that it sent. These residues are never negative and add up to the true cost of any
// assignment, so their sum over the variables assigned so far is both the cost so far and a look-ahead bound.
// Unlike tables/split_bucket.hpp, it keeps plain tables and matches on all shared variables: dfbnb is quicker so.
// Splitting a bucket and matching moments only move costs between tables. They see no cutoff and no pruned row.
#pragma once

#include "local_solvers/flat_tables.hpp"
#include "local_solvers/row_solver.hpp"

namespace mva::core {

struct MiniBuckets {
  /// `order` lists the private variables as the search will assign them. A mini-bucket has at most `largest` entries,
  /// unless one function alone has more.
  MiniBuckets(const Component& component, const std::vector<int>& order, double largest, Resources& resources);

  /// Variables are numbered in search order. Group 0 is over the boundary; group d + 1 is for depth d.
  FlatTables flat;
  Cost lower_bound = 0;
  bool exact = true;  ///< no bucket was split
};

}  // namespace mva::core
