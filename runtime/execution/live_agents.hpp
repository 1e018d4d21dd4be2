// What a rank keeps from one answer to the next, while its problem changes: its threads, and its agents as they are.
#pragma once

#include <deque>

#include "model/patch.hpp"
#include "runtime/execution/hosted_agent.hpp"
#include "runtime/execution/inputs.hpp"

namespace mva::core {

struct LiveAgents {
  /// Collective. Patches the agents that the job's edits have touched. If that cannot be done, all agents go, and it
  /// returns false.
  bool revise(Collectives& collectives, const Job& job);
  void dismiss();

  Stop stop;
  std::optional<Resources> resources;
  std::optional<gpu::Binding> gpus;
  std::optional<Inputs> inputs;  ///< without the parts, which the agents have
  std::deque<HostedAgent> agents;
  std::map<int, KeptOrder> orders;  ///< on rank 0
};

}  // namespace mva::core
