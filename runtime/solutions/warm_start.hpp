// Makes an earlier result the first incumbent, or a solution from elsewhere the last.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

/// Collective. `decoder` and `saved` are null except on rank 0.
void warm_start(Hosting& hosting, const Decoder* decoder, const SavedResult* saved);
/// The same after all stages, with a solution that rank 0 has for the whole problem, or none. Each has its own
/// `number`.
void adopt_solution(Hosting& hosting, const Decoder* decoder, std::vector<Value> solution, int number);

}  // namespace mva::core
