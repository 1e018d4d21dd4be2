#pragma once

#include "runtime/execution/memory_gauge.hpp"
#include "runtime/execution/timekeeper.hpp"
#include "runtime/solutions/saver.hpp"

namespace mva::core {

/// What a rank's working thread shares with its watching one.
struct Watched {
  Control& control;
  Saver& saver;
  Timekeeper& timekeeper;
  MemoryGauge& gauge;
  const Caller& caller;
};

/// One rank's work from start to result. `configured` hears the options as soon as this rank has them.
Result run_session(const Watched& watched,
                   const std::function<void(const Options&, std::vector<std::string> hosts)>& configured,
                   const std::function<void(std::vector<std::string> agents_by_rank)>& placed);

}  // namespace mva::core
