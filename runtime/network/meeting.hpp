// How parties that were started in any order find each other.
//
// Each listens on its own address, and connects to the parties whose names come before its own. Once both ends have
// shown a pinned key, each sends one frame with its version and a digest of its agreement.
#pragma once

#include "runtime/run.hpp"

namespace mva::core {

/// Returns when this party is connected to all others; it listens no longer. It hears `cancelled`, and calls `warn` and
/// `waits`. Throws InputError if the keys, agreements or versions do not fit, and RunError if it has waited in vain.
/// It leaves `caller` ready for the run, whose time counts from here.
std::unique_ptr<Transport> meet(const Job& job, Caller& caller);

}  // namespace mva::core
