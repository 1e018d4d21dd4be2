// Makes a solution of a plan that lacks values or breaks constraints.
#pragma once

#include "runtime/follow_ups/side_solver.hpp"
#include "runtime/solutions/old_plan.hpp"

namespace mva::core {

struct Repaired {
  std::vector<Value> values;
  Cost cost = kForbidden;  ///< stays so if no solution is found near the plan
};

/// The plan itself if it is a solution. Says what it has done.
Repaired repair(const Problem& problem, const OldPlan& plan, const SideSolver& solver, const Warn& warn);

}  // namespace mva::core
