// Finds a count in a small table: "at most one", "exactly two", a clause, or a penalty on one tuple.
//
// Priced value by value, such a table has an equation for each value of each variable; as a total, it has one. No bound
// is lost, since the convex envelope of a convex function of a count is that function, interpolated.
#pragma once

#include <optional>

#include "tables/cost_table.hpp"

namespace mva::core {

struct CountingTable {
  std::vector<std::vector<Cost>> counted;  ///< by position in the scope and value: 0 or 1
  std::vector<Cost> costs;                 ///< by count

  /// Nothing unless the table is a convex function of such a count.
  static std::optional<CountingTable> of(const CostTable& table);
};

}  // namespace mva::core
