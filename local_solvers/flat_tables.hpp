#pragma once

#include "base/resources.hpp"
#include "local_solvers/flat.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

/// The arrays behind a FlatView.
struct FlatTables {
  int boundary = 0;
  std::vector<int> sizes;
  std::vector<int> first_term{0};
  std::vector<FlatTerm> terms;
  std::vector<FlatAxis> axes;
  std::vector<std::int64_t> entries;
  MemoryBudget::Lease lease;

  /// Adds a table to the current group. If `last_is_own`, its last variable is the one that the group is for.
  void add(const CostTable& table, bool last_is_own);
  void end_group() { first_term.push_back(count(terms)); }
  FlatView view() const;
};

}  // namespace mva::core
