// Where the variables of a removed agent go. That does not depend on their values, so it is known before the run.
#pragma once

#include "formats/pydcop/hosting.hpp"
#include "formats/pydcop/scenario.hpp"

namespace mva::core::pydcop {

/// What an event leaves.
struct Rehosting {
  Event event;
  std::vector<std::pair<int, AgentId>> moves;  ///< of the orphans
  int candidates = 0;                          ///< the agents that had a replica of any
};

/// One for each event. `replicas` agents may take each variable. Throws InputError if an agent cannot be removed.
std::vector<Rehosting> rehost(const Problem& problem, const HostingTerms& terms, std::vector<Event> events,
                              int replicas);

}  // namespace mva::core::pydcop
