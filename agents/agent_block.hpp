// The agents of one group on one rank, for an algorithm that steps them together.
//
// A step of local search takes less time than a message. So one agent, the representative, runs the loop for all: a
// member reads its neighbours' values from memory, and all that one block has for another travels as one message. It is
// no pool. Each member still uses only its own functions and what its neighbours would send it, so it does the same
// work in any block, and under `trace`, `latency` or `delay` every agent is a block by itself.
#pragma once

#include "agents/mva_table.hpp"

namespace mva::core {

struct AgentBlock {
  struct Member {
    const Subproblem* subproblem;
    MvaTable* table;
    std::uint64_t key;                                         ///< from its name
    const Part* part = nullptr;                                ///< as it was before presolve
    std::shared_ptr<const LocalSolver> rule_solver = nullptr;  ///< the user's own, if it takes rules
    std::string solver_name = {};
  };

  /// In the order of agents_in_turn(). The first is the representative.
  std::vector<Member> members;
};

/// All agents in an order that does not depend on the ranks, and in which each rank's stand together.
std::vector<AgentId> agents_in_turn(const Skeleton& skeleton);
/// By agent. With `apart`, each speaks for itself.
std::vector<AgentId> representatives_of(const Skeleton& skeleton, const Groups& groups, const std::vector<int>& rank_of,
                                        bool apart);

}  // namespace mva::core
