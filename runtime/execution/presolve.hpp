// Runs the agents' presolvers in rounds, passing the removed interface values between them.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective. Gives each agent its reduction, unless the run is stopped meanwhile.
void presolve_in_rounds(Hosting& hosting, double variables);

}  // namespace mva::core
