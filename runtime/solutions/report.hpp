// How a run is told to people, by the program and the library alike.
#pragma once

#include "runtime/run.hpp"

namespace mva::core {

std::string describe(const Progress& progress);
std::string describe(const Conflict& conflict);
std::string describe(const Violation& violation);
std::string describe(const Alternatives& alternatives);
/// Where it differs from the result's own assignment.
std::vector<Assigned> changes_in(const std::vector<Assigned>& alternative, const Result& result);
/// The status in a few words.
std::string headline_of(const Result& result);
/// One HTML page that needs no network: report.html, with this run's data in it.
std::string report_of(const Result& result);

}  // namespace mva::core
