// The order of a diagram's layers, on which its size depends.
#pragma once

#include "model/priced/private_network.hpp"

namespace mva::core {

/// One or two orders of all nodes, the more promising first: the variables as they were declared, and an order that
/// finishes the functions and totals that it has begun. A total follows at once on the last node that it reads.
std::vector<std::vector<int>> layer_orders(const PrivateNetwork& network);

}  // namespace mva::core
