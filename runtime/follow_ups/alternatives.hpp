// Finds the best few solutions.
#pragma once

#include "runtime/follow_ups/side_solver.hpp"

namespace mva::core {

using Solution = std::pair<Cost, std::vector<Value>>;

struct WantedSolutions {
  std::size_t most;
  bool only_optimal;
  int differ;  ///< variables in which any two do

  /// Puts the best first, and drops those that are not wanted.
  void select(std::vector<Solution>& solutions) const;
};

/// `found` hears of each further solution. Returns whether all solves were proofs, so that none was missed.
bool find_alternatives(const Problem& problem, const Solution& first, const WantedSolutions& wanted,
                       const SideSolver& solver, const std::function<void(const Solution&)>& found);

}  // namespace mva::core
