#pragma once

#include "runtime/solutions/result.hpp"

namespace mva::core {

/// One HTML page that needs no network: report.html, with this run's data in it.
std::string report_of(const Result& result);

}  // namespace mva::core
