// What comes after the agents' search: a softened plan, alternatives, and a conflict. Rank 0 works them out alone.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Throws InputError if the options ask for one that this job cannot have.
void check_follow_ups(const Job& job);

/// The options under which the agents search. Their time limit leaves some for alternatives.
Options options_for_search(const Options& options);

/// Collective. `decoder` is null except on rank 0.
void follow_up(Hosting& hosting, const Decoder* decoder);

}  // namespace mva::core
