// One run of an experiment, whose failure is a row like any other.
#pragma once

#include "formats/experiments/entry.hpp"
#include "runtime/options.hpp"

namespace mva::core {

struct Attempt {
  Entry entry;
  std::vector<std::string> warnings = {};
  bool stopped = false;  ///< by a signal, so it does not count
  MVA_FIELDS(entry, warnings, stopped)
};

/// Collective; only rank 0's arguments and answer count. Without a launcher the run has a process of its own, so even a
/// crash ends only that.
Attempt attempt(const Entry& run, const std::string& file, const std::vector<Setting>& settings);

}  // namespace mva::core
