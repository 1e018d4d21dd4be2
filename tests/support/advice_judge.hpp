// Holds conflicts, softened assignments and alternatives against brute force.
#pragma once

#include "runtime/options.hpp"
#include "runtime/solutions/result.hpp"
#include "support/specimen.hpp"

namespace mva::core::test {

/// Returns what is wrong, or nothing. The constraints must have the names that the specimen gave them.
std::string fault_in_advice(const Specimen& specimen, const Result& result, const Options& options);

}  // namespace mva::core::test
