// What a batch from another party must be like, since its values become indices into tables.
#pragma once

#include "agents/inspector.hpp"
#include "algorithms/batchbb/layout.hpp"
#include "search/batch.hpp"

namespace mva::core::batchbb {

/// Whether its assignments have a value for each variable of these agents, and nothing else.
bool assigns_just(const search::Batch& batch, std::span<const AgentId> agents, const Layout::Candidate& candidate,
                  const Inspector& inspector);

}  // namespace mva::core::batchbb
