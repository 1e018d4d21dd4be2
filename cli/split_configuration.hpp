// The configuration that solves a split folder as the whole problem was to be solved.
#pragma once

#include "model/problem.hpp"
#include "runtime/options.hpp"

namespace mva::core {

/// YAML with a line for each option, whose value is a JSON string; docker/mva-prepare relies on that. Paths are
/// absolute. What needs the whole problem is left out, with a warning.
std::string configuration_for_split(const std::string& folder, const Options& options, const Warn& warn);

}  // namespace mva::core
