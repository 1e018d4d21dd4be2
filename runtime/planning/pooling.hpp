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

/// Whether a problem that declares no agent stays one agent, whose search all ranks share.
bool shares_search(const Options& options);

}  // namespace mva::core
