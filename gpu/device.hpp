// What the dispatch needs of a GPU. CUDA implements it, and so does the tests' fake. Failures throw
// DeviceFailure. nvcc reads this file too, so it is C++17.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "mva/error.hpp"

namespace mva::core::gpu {

struct Launch;

/// The device is of no more use to this run.
struct DeviceFailure : RunError {
  using RunError::RunError;
};

/// Frees its memory. Null if there was not enough.
using Buffer = std::shared_ptr<void>;

/// Work runs in order, and only wait() says that it is done. Destruction waits too.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual void upload(void* device, const void* host, std::size_t bytes) = 0;
  virtual void download(void* host, const void* device, std::size_t bytes) = 0;
  virtual void launch(const Launch& launch) = 0;
  virtual void wait() = 0;
};

struct DeviceInfo {
  std::string name;  ///< as results show it
  std::string description;
  int block_threads = 0;
  int warp = 0;
  int resident_threads = 0;
  std::size_t shared_bytes = 0;
};

class Device {
 public:
  virtual ~Device() = default;
  virtual const DeviceInfo& info() const = 0;
  virtual std::size_t free_bytes() = 0;
  virtual Buffer allocate(std::size_t bytes) = 0;
  virtual Buffer allocate_pinned(std::size_t bytes) = 0;
  virtual std::unique_ptr<Stream> open_stream() = 0;
};

struct Devices {
  std::vector<std::shared_ptr<Device>> visible;
  std::string why_none;
  bool broken = false;  ///< the machine seems to have one that should have worked
};

/// The GPUs that CUDA shows this process, which CUDA_VISIBLE_DEVICES and Slurm decide.
Devices find_devices();

}  // namespace mva::core::gpu
