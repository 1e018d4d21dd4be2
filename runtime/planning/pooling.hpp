// When `auto` may take several agents as one, and when the ranks may share a problem.
#pragma once

#include "runtime/options.hpp"

namespace mva::core {

enum class Pooling {
  none,
  lone_agents,  ///< no agent has a neighbour, so there is nothing to join, and a pool is just the agent
  groups,
};

/// Only groups that live on one rank each can be pooled, since no function may leave its rank.
Pooling pooling_of(const Options& options, const Groups& groups, const std::vector<int>& rank_of);

/// Whether all agents go to rank 0, whose search all ranks share. A problem that declares no agent then stays one.
bool is_shared(const Problem& problem, const Options& options);

/// Throws InputError if the options would move functions that a split problem or private_output keeps where they are.
void check_sharing(const Options& options, bool is_whole);

}  // namespace mva::core
