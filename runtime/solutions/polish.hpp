// A proof that was cut short may still have found better private values for the incumbent, and bounds on local costs.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective, after a stage with exact rows. Rank 0 records both.
void polish(Hosting& hosting, const StageOrder& order);

}  // namespace mva::core
