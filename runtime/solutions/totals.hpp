// The totals that several agents add to, as a result shows them.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective. Rank 0 gets them, in the order of their constraints. Each rank adds up its own agents' terms.
std::vector<SharedTotal> collect_totals(const Hosting& hosting);

/// Collective. The other way, for the prices that rank 0 has: by the totals that now have those names.
std::map<int, double> prices_by_id(const Hosting& hosting, std::span<const SharedTotal> earlier);

}  // namespace mva::core
