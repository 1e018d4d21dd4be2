#pragma once

#include <gmock/gmock.h>

#include "gpu/offloader.hpp"
#include "support/components.hpp"
#include "support/fake_device.hpp"

namespace mva::core::test {

/// A rank with one device and one agent.
struct Rig {
  explicit Rig(const std::shared_ptr<gpu::Device>& device, const std::string& wanted = "gpu")
      : binding(
            0, rank.memory, [this](const std::string& text) { warnings.push_back(text); },
            [device] {
              return gpu::Devices{{device}, ""};
            }),
        offloader(binding, wanted, rank) {}

  Resources rank;
  std::vector<std::string> warnings;
  gpu::Binding binding;
  gpu::Offloader offloader;
};

/// While it lives, even the smallest work is worth a GPU, and takes several launches.
struct SmallThresholds {
  SmallThresholds() {
    thresholds.work_worth_cuda = thresholds.work_worth_a_launch = 0;
    thresholds.gpu_entries = thresholds.gpu_assignments = 1;
    thresholds.gpu_slab = 40;
    thresholds.gpu_launch_loads = 20'000;
    thresholds.gpu_block_bytes = 1 << 16;
    thresholds.gpu_pinned_bytes = 4000;
    thresholds.gpu_bytes_per_read = 200;
  }
  ~SmallThresholds() { thresholds = before; }

  Thresholds before = thresholds;
};

/// The same assertions on host threads, through the CUDA layer on its stand-in, and on a GPU if there is one.
class GpuKernels : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  std::shared_ptr<gpu::Device> device_ = std::make_shared<FakeDevice>();
};

}  // namespace mva::core::test
