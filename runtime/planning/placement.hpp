// Which rank hosts each agent. The pseudo-agents of one party stay together.
#pragma once

#include "model/subproblem.hpp"

namespace mva::core {

/// Parties go to ranks in order, in blocks as even as can be; with enough ranks, party i is on rank i.
std::vector<int> place_in_order(const Skeleton& skeleton, int ranks);

/// The ranks get about the same expected work. `parts` are those of all agents.
std::vector<int> place_by_work(const Skeleton& skeleton, std::span<const Part> parts, int ranks);

}  // namespace mva::core
