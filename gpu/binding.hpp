#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "gpu/device.hpp"
#include "local_solvers/choice.hpp"

namespace mva::core::gpu {

/// Which GPU a rank uses. The driver is first touched when a GPU is wanted, since that takes a while.
class Binding {
 public:
  /// `node_rank` is the rank's position among the ranks of its node.
  explicit Binding(int node_rank, std::function<Devices()> find = find_devices)
      : node_rank_(node_rank), find_(std::move(find)) {}

  const Devices& devices();
  /// `wanted` is a value of the `device` option. Null for the CPU; throws RunError if a GPU was named and is not there.
  std::shared_ptr<Device> device_for(const std::string& wanted);
  std::unique_ptr<RowSolver> make_solver(const SolverRequest& request, const std::string& wanted);

 private:
  int node_rank_;
  std::function<Devices()> find_;
  std::mutex mutex_;
  std::optional<Devices> devices_;
};

}  // namespace mva::core::gpu
