#pragma once

#include "algorithms/plan.hpp"

namespace mva::core::dpop {

/// Who does what. Of variables that are equivalent only the canonical one appears in tables.
struct Layout {
  struct Role {
    AgentId parent;
    std::vector<AgentId> children;
    std::vector<int> eliminates;         ///< canonical variables, in order
    std::vector<InterfaceId> separator;  ///< what its VALUE message holds
    bool varies = false;                 ///< its UTIL message depends on the cutset
    MVA_FIELDS(parent, children, eliminates, separator, varies)
  };

  std::vector<Role> roles;                    ///< by agent
  std::vector<int> position;                  ///< by agent: children come before parents
  std::vector<int> group_of;                  ///< by agent
  std::vector<Substitution> canonical_forms;  ///< by variable
  std::vector<int> step;                      ///< by canonical variable: when it is eliminated
  /// By group: variables that are given each combination of values in turn, because the tables would not fit otherwise.
  std::vector<std::vector<InterfaceId>> cutsets;
  MVA_FIELDS(roles, position, group_of, canonical_forms, step, cutsets)
};

Layout plan_layout(const PlanInput& input, Forecast& forecast);

}  // namespace mva::core::dpop
