// Extends batches on a device. A search stays there from level to level: after a step the host reads only how many
// children there are, and their least bound.
#pragma once

#include "gpu/session.hpp"
#include "search/accelerator.hpp"

namespace mva::core::gpu {

// Both within Session::attempt.
void extend_on(Session& session, const search::Extension& job);
/// Null if the memory limit leaves no room for what comes back. If it `insists`, a later failure is thrown.
std::unique_ptr<search::RemoteFrontier> search_on(std::shared_ptr<Session> session, bool insists,
                                                  std::span<search::Level> levels,
                                                  const std::vector<std::vector<search::Accelerator::Rows>>& waiting,
                                                  search::Share share, MemoryBudget& memory);

}  // namespace mva::core::gpu
