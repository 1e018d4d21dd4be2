// Finds a few hard constraints that cannot hold together.
#pragma once

#include "model/hard_constraints.hpp"
#include "runtime/follow_ups/side_solver.hpp"

namespace mva::core {

/// Places among the hard constraints. The place after the last is the upper bound.
using ConflictFound = std::function<void(std::span<const int> places, bool minimal)>;

/// The problem must be proven infeasible. `found` hears of ever smaller conflicts, and each of them is proven.
void find_conflict(const Problem& problem, std::span<const HardConstraint> constraints, const SideSolver& solver,
                   const ConflictFound& found);

}  // namespace mva::core
