// Makes a solution of a plan that lacks values or breaks constraints.
#pragma once

#include "runtime/follow_ups/side_solver.hpp"
#include "runtime/solutions/old_plan.hpp"

namespace mva::core {

/// The plan itself if it is a solution. Empty if none is found near it. Says what it has done.
std::vector<Value> repair(const Problem& problem, const OldPlan& plan, const SideSolver& solver, const Warn& warn);

}  // namespace mva::core
