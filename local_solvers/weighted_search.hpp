// Solves a priced component that has no diagram, by writing it as tables for any of the row solvers.
#pragma once

#include "local_solvers/choice.hpp"
#include "model/priced/private_network.hpp"

namespace mva::core {

/// The values of the variables in the lightest solution, or in a light one if the solver is inexact. Nothing if it
/// found none. `guess` may be empty. Throws RunError if the tables do not fit.
std::optional<std::vector<Value>> search_weighted(const PrivateNetwork& network, std::span<const Cost> weights,
                                                  int shift, std::span<const Value> guess,
                                                  const SolverSettings& settings, std::uint64_t key,
                                                  Resources& resources);

}  // namespace mva::core
