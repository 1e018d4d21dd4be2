// The totals that several agents add to, as a result shows them.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective. Rank 0 gets them, in the order of their constraints. Each rank adds up its own agents' terms.
std::vector<SharedTotal> collect_totals(const Hosting& hosting);

}  // namespace mva::core
