// Makes an earlier result the first incumbent.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective. `decoder` is null except on rank 0.
void warm_start(Hosting& hosting, const Decoder* decoder);

}  // namespace mva::core
