// What tests set and read of the stand-in for the CUDA runtime.
#pragma once

#include <cstdint>

#include "gpu/device.hpp"

namespace mva::core::gpu {

/// find_devices(), from the product's own cuda_device.cu.
Devices find_devices_on_stand_in();

}  // namespace mva::core::gpu

namespace mva::core::test {

struct StandIn {
  int devices = 1;
  int multiprocessors = 108;  ///< these three as on an A100
  int threads_each = 2048;
  std::size_t memory = std::size_t{40} << 30;
  bool exclusive = false;  ///< another process has the device
  /// The call of this number fails, with one of the errors that it is documented to return.
  std::int64_t failing_call = -1;
  int error_choice = 0;
  /// The host faults if it touches the device's memory.
  bool guards_memory = true;
  void (*after_launch)() = nullptr;

  struct Counts {
    std::int64_t calls = 0;
    std::int64_t allocations = 0;
    std::int64_t streams = 0;
    std::int64_t launches = 0;
    std::int64_t blocks = 0;
    std::int64_t work = 0;          ///< basic blocks of machine code that kernels have run
    std::int64_t filling_work = 0;  ///< in launches with a block for each multiprocessor
    std::int64_t uploaded = 0;
    std::int64_t downloaded = 0;
    std::size_t held = 0;
    std::size_t most_held = 0;
    std::size_t pinned = 0;
    std::size_t most_pinned = 0;
    int open_streams = 0;
    int misuses = 0;  ///< calls that were refused for their arguments
  } counts = {};
  int sticky_error = 0;  ///< after a fault in a kernel, every call returns it
};

/// Assign to it to start afresh.
extern StandIn stand_in;

}  // namespace mva::core::test
