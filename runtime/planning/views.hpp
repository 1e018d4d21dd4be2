// Which view of a problem a run's engines want.
#pragma once

#include "runtime/options.hpp"

namespace mva::core {

/// Whether its rules are worth engines of their own: a shared one chooses between orders, or many private ones do.
bool is_schedule(const Problem& problem);
/// Roughly, as tables.
double entries_of_rules(const Problem& problem);
/// Whether this algorithm keeps totals itself.
bool anneals_sums(std::string_view algorithm);
/// It has auxiliary variables if the algorithm needs that, or under `auto` if it takes little. Throws RunError if they
/// are too large for one that needs it. `memory` is the limit in bytes.
TableView view_for(const Problem& problem, const Options& options, double memory, const Stop& stop);
/// For a problem that any algorithm may be run on later. If its sums are too large to lower, only annealing will do.
Decomposed prepare_split(const Problem& problem);

}  // namespace mva::core
