#include "gpu/device.hpp"

namespace mva::core::gpu {

Devices find_devices() {
  return {{}, "this build has no CUDA support; build again where nvcc is installed"};
}

}  // namespace mva::core::gpu
