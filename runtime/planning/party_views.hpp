// The form of the views between parties, none of which sees enough to choose it alone.
#pragma once

#include "model/parties/graft.hpp"
#include "runtime/options.hpp"

namespace mva::core {

/// Whether the run may want sums as auxiliary variables.
bool may_lower_sums(const Options& options);

/// They must outlive the views.
struct PartyProblems {
  const Problem& shared;
  const Problem& costs;
  std::function<const Problem&()> spelled;  ///< see spell_contributions
};

/// Collective. No budget follows a party's memory, since all must make the same view of the shared problem. Throws
/// CommonFailure if the algorithm needs tables that are too large.
PartyViews party_views(const PartyProblems& problems, const Options& options, Exchange& exchange, const Stop& stop);

}  // namespace mva::core
