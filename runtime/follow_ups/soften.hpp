// Finds the assignment that breaks the fewest hard constraints, and the cheapest of those.
#pragma once

#include "model/hard_constraints.hpp"
#include "runtime/follow_ups/side_solver.hpp"

namespace mva::core {

struct Softened {
  std::vector<Value> values;
  std::vector<int> broken;  ///< places among the hard constraints
  bool fewest = false;      ///< that is proven
};

/// Each assignment is known to break `least`. `found` hears of ever better ones, and of one in any case.
void soften(const Problem& problem, std::span<const HardConstraint> constraints, int least, const SideSolver& solver,
            double seconds, const std::function<void(const Softened&)>& found);

}  // namespace mva::core
