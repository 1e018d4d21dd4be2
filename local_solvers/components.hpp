// With its interface fixed, an agent's private variables fall into components.
#pragma once

#include "local_solvers/row_solver.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

/// The local functions that have a private variable, grouped by the component that they join. The others go to
/// `direct`.
std::vector<std::vector<const CostTable*>> group_functions(const Subproblem& subproblem,
                                                           std::vector<const CostTable*>& direct);

/// Also gives the subproblem's number for each of its `variables`.
Component component_of(const Subproblem& subproblem, const std::vector<const CostTable*>& group,
                       std::vector<int>& variables);

}  // namespace mva::core
