// Eliminates the variables whose tables, added up and minimised, leave one that is no larger.
//
// The new table holds the least that the old ones cost for each tuple of the neighbours, so every assignment of the
// other variables keeps the cost of its best completion.
#pragma once

#include "base/resources.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

struct EliminatedVariable {
  int variable;
  CostTable best;  ///< in place of costs: its best value for each tuple of its neighbours
};

/// In the order in which they went. No table that it makes has more than `most_arity` variables.
std::vector<EliminatedVariable> eliminate_small_variables(std::vector<CostTable>& functions, std::span<const int> sizes,
                                                          int most_arity, const Stop& stop);

}  // namespace mva::core
