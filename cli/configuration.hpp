#pragma once

#include "cli/arguments.hpp"
#include "runtime/run.hpp"

namespace mva::core {

/// `files` are a configuration, a problem's files, or a split folder. `flags` win over the configuration.
Job make_job(const std::vector<std::string>& files, const std::vector<Setting>& flags, const Warn& warn);

/// Whether this option names a file that a run writes.
Options without_outputs(const Options& options);

}  // namespace mva::core
