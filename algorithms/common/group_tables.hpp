// The tables of one group of agents as elimination will meet them, and a good order in which to eliminate the agents.
#pragma once

#include <map>

#include "algorithms/common/agent_order.hpp"
#include "algorithms/plan.hpp"

namespace mva::core {

/// Agents and variables are numbered from 0. Of variables that are equivalent only the canonical one appears.
class GroupTables {
 public:
  GroupTables(const PlanInput& input, const std::vector<Substitution>& canonical_forms, int group);

  /// Sets `sketch` and `order`.
  void choose_order(const PlanInput& input, int group);
  int number(int canonical) const { return numbers_.at(canonical); }

  std::vector<AgentId> members;
  std::vector<int> variables;  ///< their canonical variables
  std::vector<Shape> inputs;
  std::vector<int> holders;                    ///< by input: its agent
  std::vector<std::vector<int>> variables_of;  ///< by agent
  std::unique_ptr<GroupSketch> sketch;
  std::vector<int> order;

 private:
  std::map<int, int> numbers_;
};

/// Each interface variable in terms of the lowest that are equivalent to it.
std::vector<Substitution> represent_by_lowest(const PlanInput& input);
/// By group: its agents, the first to be eliminated first.
std::vector<std::vector<AgentId>> elimination_orders(const PlanInput& input);

}  // namespace mva::core
