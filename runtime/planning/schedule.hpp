#pragma once

#include "runtime/execution/stage_driver.hpp"

namespace mva::core {

struct Choice {
  std::string algorithm;
  std::string reason;
  std::optional<Forecast> forecast;
  bool finished = false;  ///< it ended by itself
};

/// Rank 0's decisions: runs the algorithm that was named, or for `auto` plans which to run and for how long.
/// `decided` hears of each choice before it runs.
Choice solve_with(StageDriver& crew, const Caller& caller, bool exact,
                  const std::function<void(const Choice&)>& decided);

}  // namespace mva::core
