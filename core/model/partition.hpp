#pragma once

#include "base/resources.hpp"
#include "model/problem.hpp"

namespace mva::core {

/// Gives every variable an owner, keeping agents balanced and interfaces small. A problem that declares no agent gets
/// `agents` of them.
void place_unowned(Problem& problem, int agents, const Stop& stop = Stop());

}  // namespace mva::core
