// Agents in lines, with their interface variables in the order in which they get values.
#pragma once

#include "algorithms/common/orderings.hpp"
#include "algorithms/plan.hpp"

namespace mva::core {

struct Lines {
  AgentLines chains;
  std::vector<int> slot;  ///< by variable: its place in an assignment
  /// Only for looking ahead. By variable: its value in terms of the first in the line that are equivalent to it.
  std::vector<Substitution> canonical_forms;
  bool may_shift = false;  ///< costs are small enough that moving them between tables cannot overflow
  MVA_FIELDS(chains, slot, canonical_forms, may_shift)

  const std::vector<AgentId>& line_of(AgentId agent) const { return chains.lines[chains.line_of[agent]]; }
};

/// An agent's variables go by `rank`, which is by variable, or without it in their own order.
Lines line_up(AgentLines chains, const PlanInput& input, bool looks_ahead, std::span<const int> rank = {});

}  // namespace mva::core
