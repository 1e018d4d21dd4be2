// From each party holding its own problem to all holding one skeleton, and each its own part.
#pragma once

#include "runtime/execution/inputs.hpp"

namespace mva::core {

/// Collective. A stop would leave the others waiting, so `failed` must only say that the run has failed.
Inputs join_parties(const Party& party, PartyExchange& exchange, const Options& options, double memory,
                    const Warn& warn, const Stop& failed);

}  // namespace mva::core
