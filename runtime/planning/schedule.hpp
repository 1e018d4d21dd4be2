// Rank 0's decisions: runs the algorithm that was named, or for `auto` chooses which to run and for how long.
#pragma once

#include "runtime/planning/steps.hpp"

namespace mva::core {

Choice follow_schedule(Stages& stages, const ScheduleInput& input);

/// Warns of each given parameter that nothing in the run will read.
void warn_of_ignored_parameters(const Options& options, const Warn& warn);

/// Whether a schedule with these options could ask for a stage of that algorithm.
bool may_run(const Options& options, std::string_view algorithm);
/// The one whose subtotals and costs can travel in masked sums.
inline constexpr std::string_view kMaskingAlgorithm = "prices";

}  // namespace mva::core
