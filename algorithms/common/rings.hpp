// The blocks of each group in a ring, for a token to go round.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// By representative.
struct Rings {
  std::vector<AgentId> next;
  std::vector<AgentId> previous;
  std::vector<AgentId> leader;
  MVA_FIELDS(next, previous, leader)

  static Rings of(const PlanInput& input);
};

}  // namespace mva::core
