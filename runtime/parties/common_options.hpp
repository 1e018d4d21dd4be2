// Which options parties must have in common. No party takes any from another: they are only compared.
#pragma once

#include "runtime/communication/collectives.hpp"
#include "runtime/run.hpp"

namespace mva::core {

/// Throws InputError for those that need the whole problem, or that the agreement rules out.
void check_party_options(const Options& options, const Agreement& agreement);

/// Throws CommonError unless there is one for each party.
void check_ranks(const Agreement& agreement, int ranks);

/// Collective. Throws CommonError unless each rank is its party, with the same agreement and the same way of solving.
/// Returns the least of their time limits.
std::optional<double> compare_parties(Collectives& collectives, int rank, const Party& party, const Options& options);

}  // namespace mva::core
