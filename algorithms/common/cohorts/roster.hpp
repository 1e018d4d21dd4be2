// The layout of an algorithm that runs in cohorts: who moves when, who hears of it, and who reports to whom.
//
// The order of the moves follows from public knowledge alone, and variables that move in the same step on different
// cohorts share no function. So a sweep is the same sequence of draws however the agents are placed.
#pragma once

#include "algorithms/plan.hpp"
#include "base/lists.hpp"

namespace mva::core {

struct Roster {
  /// With `merge_ties`, variables that are tied between agents move as one.
  static Roster of(const PlanInput& input, bool merge_ties);

  // By agent.
  std::vector<AgentId> speaker_of;
  std::vector<AgentId> parent;  ///< the speakers of a group form a shallow tree, whose root leads
  Lists<AgentId> children;
  /// Its untied variables move in this step. On a small problem cohorts simply take turns, which needs one message
  /// from each to each in a sweep, and ranks keep busy by working on different chains. On a large one the agents of a
  /// colour move at once.
  std::vector<int> step_of;
  bool coloured = false;
  Lists<int> scopes_of;  ///< its shared functions, as places in the skeleton

  // By interface variable. The first three are empty without ties.
  std::vector<Substitution> represented;
  Lists<InterfaceId> copies;  ///< all that it represents, itself too
  std::vector<int> tie_step;  ///< in which the copies' owners add up; it is drawn in the next. -1 if it is not tied
  Lists<AgentId> readers;     ///< the speakers of the other cohorts that need its value

  int workers = 1;      ///< threads on all ranks
  int value_bytes = 1;  ///< that the largest domain needs
  int cost_bits = 0;    ///< the most of any outline
  MVA_FIELDS(speaker_of, parent, children, step_of, coloured, scopes_of, represented, copies, tie_step, readers,
             workers, value_bytes, cost_bits)

  bool has_ties() const { return !tie_step.empty(); }
  bool is_tied(InterfaceId variable) const { return has_ties() && tie_step[variable] >= 0; }
  InterfaceId representative(InterfaceId variable) const {
    return has_ties() ? InterfaceId(represented[variable].variable) : variable;
  }
};

}  // namespace mva::core
