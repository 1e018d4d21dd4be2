// In graph colouring, and wherever else only equality matters, renaming the values turns a solution into another of the
// same cost. Any solution can be renamed so that, of some chosen variables, the k-th has one of the first k values.
// Keeping only those leaves one in up to d! assignments.
//
// It holds only if every function of a group of agents is indifferent to every renaming. It is done once, on the whole
// domains and before any other value is removed, so all that follows takes what is left as the problem.
#pragma once

#include "base/resources.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

/// Whether all its variables have as many values, and no function's costs change when those are renamed.
bool is_symmetric(const Subproblem& subproblem, const Stop& stop);

/// Up to `most` of the variables in `scopes`, each tied as closely as can be to those before it.
std::vector<int> choose_anchors(const std::vector<std::vector<int>>& scopes, int most);

}  // namespace mva::core
