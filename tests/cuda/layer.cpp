// The product's CUDA layer, as it is. The compiler counts the basic blocks that this file runs.
#include "cuda/stand_in.hpp"

#define find_devices find_devices_on_stand_in
#include "gpu/cuda_device.cu"

namespace mva::core::gpu {
namespace {

std::int64_t shared_words[kSharedBytes / sizeof(std::int64_t)];

}  // namespace
}  // namespace mva::core::gpu

std::int64_t* stand_in_api::shared_memory() {
  return mva::core::gpu::shared_words;
}
