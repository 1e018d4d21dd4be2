#pragma once

#include "algorithms/common/orderings.hpp"

namespace mva::core::afb {

struct Layout {
  Chains chains;
  std::vector<int> slot;  ///< by variable: its place in an assignment
  /// Only for looking ahead. By variable: its value in terms of the first in the line that it is tied to.
  std::vector<Substitution> represented;
  bool may_shift = false;  ///< costs are small enough that moving them between tables cannot overflow
  MVA_FIELDS(chains, slot, represented, may_shift)
};

/// What an agent's search works on. Variables are numbered as in its subproblem, then a spare one, then any others.
struct View {
  std::vector<InterfaceId> ids;    ///< not valid for private variables and the spare
  std::vector<Substitution> tied;  ///< by interface variable, or empty: how its value follows from the search's
  std::vector<AgentId> listeners;  ///< with a lookahead: the later agents that are asked for estimates
};

}  // namespace mva::core::afb
