#pragma once

#include "gpu/device.hpp"
#include "local_solvers/choice.hpp"

namespace mva::core::gpu {

bool has_gpu_version(const std::string& solver);

/// The request must be for a solver that has a GPU version. Unless `always`, the CPU takes the batches that are too
/// small to repay a launch, and those for which the device has no memory.
std::unique_ptr<RowSolver> make_gpu_solver(const SolverRequest& request, std::shared_ptr<Device> device, bool always);

}  // namespace mva::core::gpu
