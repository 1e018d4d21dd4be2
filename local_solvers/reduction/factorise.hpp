// Pairwise decomposition (Favier, de Givry, Legarra and Schiex 2011). If two variables of a function do not interact,
// whatever the others are, it is the sum of two smaller ones. That takes a link out of the graph.
//
// Every entry is checked to be that sum, so no assignment's cost changes.
#pragma once

#include "tables/cost_table.hpp"

namespace mva::core {

/// Adds to `parts` tables whose sum is `table`, and which do not fall apart any further.
void factorise(CostTable table, std::vector<CostTable>& parts);

}  // namespace mva::core
