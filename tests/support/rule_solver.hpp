// A user's solver that takes rules, written from mva/local_solver.hpp alone. It tries everything.
#pragma once

#include "mva/local_solver.hpp"

namespace mva::core::test {

class ExhaustiveRuleSolver : public RuleSolver {
 public:
  bool exact() const override { return true; }
  std::optional<std::vector<int>> solve(const LocalProblem& problem,
                                        const std::function<bool()>& should_stop) const override;
};

}  // namespace mva::core::test
