// Variables that one-to-one hard constraints tie together, like the copies of a meeting, can count as one.
//
// That drops only assignments that those constraints forbid, and every constraint stays, so a cycle of ties or a value
// without a partner is still seen. A table's merged values are mapped through the tie one by one. The row pruner
// cannot switch a tied variable, because the constraint makes that cost forbidden.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// Each interface variable in terms of its representative: the first in `order` of those that it is tied to.
std::vector<Substitution> represent(const PlanInput& input, std::span<const int> order);

}  // namespace mva::core
