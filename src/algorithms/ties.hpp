// Variables that one-to-one hard constraints tie together, like the copies of a meeting, can count as one.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// Each interface variable in terms of its representative: the first in `order` of those that it is tied to.
std::vector<Substitution> represent(const PlanInput& input, std::span<const int> order);

}  // namespace mva::core
