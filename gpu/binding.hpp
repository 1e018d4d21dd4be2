#pragma once

#include <atomic>
#include <map>
#include <optional>

#include "base/thresholds.hpp"
#include "gpu/session.hpp"

namespace mva::core::gpu {

/// Which GPU a rank uses. The driver is first touched when a GPU is wanted, since that takes a while.
class Binding {
 public:
  using Warn = std::function<void(const std::string&)>;
  /// `node_rank` is the rank's position among the ranks of its node.
  Binding(int node_rank, MemoryBudget memory, Warn warn, std::function<Devices()> find = find_devices)
      : node_rank_(node_rank), memory_(std::move(memory)), warn_(std::move(warn)), find_(std::move(find)) {}

  const Devices& devices();
  /// `wanted` is a value of the `device` option. Null for the CPU; throws RunError if a GPU was named and is not there.
  std::shared_ptr<Session> session_for(const std::string& wanted);
  /// Adds to the work that a GPU could have done, and says whether it is now enough to pay for starting one.
  bool has_earned_a_start(double work) { return (missed_ += work) >= thresholds.work_worth_cuda; }

 private:
  int node_rank_;
  MemoryBudget memory_;
  Warn warn_;
  std::function<Devices()> find_;
  std::atomic<double> missed_ = 0;
  std::recursive_mutex mutex_;
  std::optional<Devices> devices_;
  std::map<Device*, std::shared_ptr<Session>> sessions_;
  bool warned_ = false;
};

}  // namespace mva::core::gpu
