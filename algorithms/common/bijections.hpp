// Variables that one-to-one hard constraints join, like the copies of a meeting, are equivalent, and count as one.
//
// That drops only assignments that those constraints forbid, and every constraint stays, so a cycle of bijections or a
// value without a partner is still seen. A table's merged values are mapped through the bijection one by one. The row
// pruner cannot switch a variable with equivalents, because the constraint makes that cost forbidden.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// Each interface variable in terms of its canonical variable: the first in `order` of those that are equivalent to it.
std::vector<Substitution> canonical_forms_of(const PlanInput& input, std::span<const int> order);

}  // namespace mva::core
