#pragma once

#include <atomic>

#include "gpu/device.hpp"

namespace mva::core::test {

/// Runs the kernels' bodies on host threads with real barriers. It is for tests only, and does not call itself a GPU.
/// Work waits until wait() and fresh memory holds garbage, as on a real device.
class FakeDevice : public gpu::Device {
 public:
  explicit FakeDevice(std::string name = "host-harness")
      : properties{std::move(name), "host threads", 4, 2, 16, 4096} {}

  const gpu::DeviceInfo& info() const override { return properties; }
  /// It always claims to be empty, so that allocations can fail by surprise.
  std::size_t free_bytes() override { return std::size_t{1} << 30; }
  gpu::Buffer allocate(std::size_t bytes) override;
  gpu::Buffer allocate_pinned(std::size_t bytes) override;
  std::unique_ptr<gpu::Stream> open_stream() override;

  gpu::DeviceInfo properties;
  std::size_t memory = std::size_t{1} << 30;
  int failing_launch = -1;
  bool concurrent = true;  ///< else threads that meet at no barrier take turns, which is much quicker
  std::atomic<std::size_t> downloaded = 0;
  std::atomic<int> launches = 0;
  std::atomic<int> refusals = 0;
  std::atomic<int> waits = 0;
  std::atomic<std::size_t> used = 0;
  std::atomic<int> pinned_buffers = 0;
  std::atomic<bool> samples_were_shared = false;
  std::atomic<bool> graph_was_shared = false;
};

}  // namespace mva::core::test
