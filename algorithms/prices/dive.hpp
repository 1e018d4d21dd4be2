// Diving: it fixes the columns that count most in the master's mix, and prices the other aggregates again, until all
// are fixed. It stays within the components' cores, and proves nothing.
#pragma once

#include "algorithms/prices/relaxation.hpp"

namespace mva::core::prices {

/// The branch must have a neighbourhood, whose key also breaks ties. Returns whether its bound let it fix anything.
Task<bool> dive(Relaxation& relaxation, int aggregates, Branch branch);

}  // namespace mva::core::prices
