// The layout of an algorithm that runs in blocks of agents: who moves when, who hears of it, and who reports to whom.
//
// The order of the moves follows from public knowledge alone, and variables that move in the same step on different
// blocks share no function. So a sweep is the same sequence of draws however the agents are placed.
#pragma once

#include "algorithms/plan.hpp"
#include "base/lists.hpp"

namespace mva::core {

struct SweepPlan {
  /// With `merge_equivalents`, equivalent variables (bijections.hpp) move as one.
  static SweepPlan of(const PlanInput& input, bool merge_equivalents);

  // By agent.
  std::vector<AgentId> representative_of;
  std::vector<AgentId> parent;  ///< the representatives of a group form a shallow tree, whose root leads
  Lists<AgentId> children;
  std::vector<AgentId> next;  ///< these two: they also form a ring, for a token to go round
  std::vector<AgentId> previous;
  /// Its other variables move in this step. On a small problem blocks simply take turns, which needs one message
  /// from each to each in a sweep, and ranks keep busy by working on different chains. On a large one the agents of a
  /// colour move at once.
  std::vector<int> step_of;
  bool coloured = false;
  Lists<int> scopes_of;  ///< its shared functions, as places in the skeleton

  // By interface variable. The first three are empty without bijections.
  std::vector<Substitution> canonical_forms;
  Lists<InterfaceId> copies;  ///< all that it represents, itself too
  std::vector<int>
      class_step;          ///< in which the copies' owners add up; it is drawn in the next. -1 if it has no equivalent
  Lists<AgentId> readers;  ///< the representatives of the other blocks that need its value

  int workers = 1;      ///< threads on all ranks
  int value_bytes = 1;  ///< that the largest domain needs
  int cost_bits = 0;    ///< the most of any summary
  MVA_FIELDS(representative_of, parent, children, next, previous, step_of, coloured, scopes_of, canonical_forms, copies,
             class_step, readers, workers, value_bytes, cost_bits)

  bool has_classes() const { return !class_step.empty(); }
  bool has_equivalents(InterfaceId variable) const { return has_classes() && class_step[variable] >= 0; }
  InterfaceId canonical(InterfaceId variable) const {
    return has_classes() ? InterfaceId(canonical_forms[variable].variable) : variable;
  }
};

}  // namespace mva::core
