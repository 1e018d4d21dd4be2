#pragma once

#include "mva/local_solver.hpp"

namespace mva::core {

/// Hands each row to the `toulbar2` program on the PATH.
class Toulbar2 : public LocalSolver {
 public:
  /// Throws RunError if the program is not there.
  static std::string find_program();

  bool exact() const override { return true; }
  std::optional<std::vector<int>> solve(const LocalProblem& problem,
                                        const std::function<bool()>& should_stop) const override;
};

}  // namespace mva::core
