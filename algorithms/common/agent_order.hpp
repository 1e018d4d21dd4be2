// The order in which agents eliminate decides an elimination's time and memory, so several are tried on a sketch.
#pragma once

#include "model/subproblem.hpp"
#include "tables/sketch.hpp"

namespace mva::core {

/// One group of agents, with its agents and canonical variables numbered from 0.
struct GroupSketch {
  Sketch sketch;
  std::vector<std::vector<int>> variables_of;  ///< by agent
  std::vector<std::vector<int>> owners_of;     ///< by variable; the last of them in the order eliminates it
};

struct Elimination {
  struct Step {
    int agent;
    int variable;
    double entries;
    std::vector<int> scope;  ///< of the result
  };
  std::vector<Step> steps;  ///< only if asked for
  double work = 0;
};

/// Within an agent, variables go smallest table first. Stops once the work passes `give_up`.
Elimination simulate(const GroupSketch& group, const std::vector<int>& agents, double give_up, bool with_steps,
                     const Stop& stop);

std::vector<int> find_agent_order(const GroupSketch& group, double most_effort, const Stop& stop);

}  // namespace mva::core
