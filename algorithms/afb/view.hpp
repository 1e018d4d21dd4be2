// Turns an agent's part in the lookahead into payments for its search, and finds whom it must ask for estimates.
#pragma once

#include "algorithms/common/interface_search.hpp"
#include "algorithms/common/lookahead.hpp"

namespace mva::core::afb {

/// What an agent's search works on. Variables are numbered as in its subproblem, then a spare one, then any others.
struct View {
  std::vector<InterfaceId> ids;      ///< not valid for private variables and the spare
  std::vector<Substitution> merged;  ///< by interface variable, or empty: how its value follows from the search's
  std::vector<AgentId> listeners;    ///< with a lookahead: the later agents that are asked for estimates
};

struct LookaheadView {
  Lookahead::Outcome outcome;
  View view;
  std::shared_ptr<const Payments> payments;
};

/// `listeners` are positions, by position. It adds this agent to them, and takes its own list out.
LookaheadView look_ahead(Lookahead& lookahead, const Lines& lines, const Subproblem& own,
                         std::vector<std::vector<int>>& listeners, const Stop& stop, CheckCount& checks);

}  // namespace mva::core::afb
