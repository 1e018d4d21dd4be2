// Hands one agent's clauses, resources and sums to the user's own solver, with all other agents' values fixed.
#pragma once

#include "mva/local_solver.hpp"
#include "schedule/assignment.hpp"

namespace mva::core::schedule {

/// Returns the agent's new values, by their places among its variables. `around` holds the agent, among others.
std::optional<std::vector<Value>> best_response(const LocalSolver& solver, const std::string& name,
                                                const SumShare& share, const Evaluator& around,
                                                const std::function<bool()>& should_stop);

}  // namespace mva::core::schedule
