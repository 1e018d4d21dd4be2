// Rank 0's decisions: runs the algorithm that was named, or for `auto` chooses which to run and for how long.
#pragma once

#include "runtime/planning/steps.hpp"

namespace mva::core {

Choice follow_schedule(Stages& stages, const ScheduleInput& input);

/// Warns of each given parameter that nothing in the run will read.
void warn_of_ignored_parameters(const Options& options, const Warn& warn);

}  // namespace mva::core
