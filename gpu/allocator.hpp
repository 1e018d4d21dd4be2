// A device's memory, taken in large blocks and handed out in pieces, since cudaMalloc is slow and cudaFree waits.
#pragma once

#include <map>
#include <mutex>

#include "gpu/device.hpp"

namespace mva::core::gpu {

/// A buffer may be let go on any thread, and may outlive the pool's owner.
class Allocator : public std::enable_shared_from_this<Allocator> {
 public:
  explicit Allocator(std::shared_ptr<Device> device) : device_(std::move(device)) {}

  /// From the blocks that it has; null if none has room.
  Buffer reuse(std::size_t bytes);
  /// Null if the device has no room. Empty blocks may go back to the device, so no work may be queued for them.
  Buffer allocate(std::size_t bytes);
  /// What it has taken from the device and not handed out.
  std::size_t idle_bytes() const;

 private:
  struct Block {
    Buffer memory;
    std::size_t size;
    std::map<std::size_t, std::size_t> gaps;  // sizes by offset
  };
  Buffer carve(std::size_t bytes);
  void release(std::byte* start, std::size_t offset, std::size_t bytes);

  std::shared_ptr<Device> device_;
  mutable std::mutex mutex_;
  std::map<std::byte*, Block> blocks_;
  std::size_t idle_ = 0;
};

}  // namespace mva::core::gpu
