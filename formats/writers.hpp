// One writer per format. Each keeps the optimum, and tells `warn` of whatever its format cannot hold.
#pragma once

#include "model/problem.hpp"

namespace mva::core {

std::string to_xcsp(const Problem& problem, const Warn& warn);
std::string to_pydcop(const Problem& problem, const Warn& warn);
std::string to_wcsp(const Problem& problem, const Warn& warn);

}  // namespace mva::core
