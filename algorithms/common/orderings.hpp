// Orders of agents that follow from the skeleton alone.
#pragma once

#include "model/subproblem.hpp"

namespace mva::core {

/// One line of agents per group.
struct AgentLines {
  std::vector<std::vector<AgentId>> lines;
  std::vector<int> line_of;   ///< by agent
  std::vector<int> position;  ///< by agent, in its line
  MVA_FIELDS(lines, line_of, position)
};

/// Each agent shares as many functions as it can with those before it, so that costs and conflicts show early.
AgentLines connected_lines(const Skeleton& skeleton, const Groups& groups);
/// The agent that elimination would take last comes first.
AgentLines reversed_lines(const std::vector<std::vector<AgentId>>& orders, const Groups& groups);

/// A tree per group in which agents that share a function are on one branch.
struct PseudoTree {
  std::vector<AgentId> parent;  ///< not valid for a root
  std::vector<std::vector<AgentId>> children;
  std::vector<int> position;  ///< ancestors come first
  MVA_FIELDS(parent, children, position)
};

/// By depth-first search, so every parent is a neighbour. It takes agents by `preference`, lowest first. Without one it
/// takes them in the order of the file, as ranks are filled, so few edges of the tree cross between ranks.
PseudoTree depth_first_tree(const Skeleton& skeleton, const Groups& groups, std::span<const int> preference = {});

}  // namespace mva::core
