// An experiment's means for people and for programs.
#pragma once

#include "formats/experiments/comparison.hpp"

namespace mva::core {

/// A JSON list with an object for each series. What is not known is null.
std::string means_as_json(const RunComparison& comparison);
/// For a terminal.
std::string means_as_text(const RunComparison& comparison);
std::string experiment_page(const RunComparison& comparison);

}  // namespace mva::core
