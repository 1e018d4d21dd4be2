// An agent's neighbours, and the values that it exchanges with them.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// Values are by variable of the agent's subproblem.
class Neighbourhood {
 public:
  explicit Neighbourhood(const AgentSetup& setup);

  /// The agents that it shares a function or a link with, in increasing order.
  const std::vector<AgentId>& agents() const { return agents_; }
  int index_of(AgentId neighbour) const;
  /// They share no function, and only keep in step.
  bool is_link(int neighbour) const { return told_[neighbour].empty(); }

  /// The agent's variables that this neighbour's functions read, and their values.
  const std::vector<int>& read_by(int neighbour) const { return told_[neighbour]; }
  std::vector<Binding> bindings_for(int neighbour, std::span<const Value> values) const;
  /// The subproblem's number for a neighbour's variable. Throws RunError if it has none.
  int number_of(InterfaceId variable) const;
  /// Writes a neighbour's values into `values`. Returns whether any changed.
  bool take(std::span<const Binding> bindings, std::span<Value> values) const;

 private:
  const Subproblem& own_;
  std::vector<AgentId> agents_;
  std::vector<std::vector<int>> told_;                // by neighbour
  std::vector<std::pair<InterfaceId, int>> numbers_;  // of the neighbours' variables, sorted
};

}  // namespace mva::core
