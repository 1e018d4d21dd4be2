#include "gpu/binding.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "gpu/solvers.hpp"
#include "mva/error.hpp"

namespace mva::core::gpu {

const Devices& Binding::devices() {
  const std::lock_guard lock(mutex_);
  if (!devices_) devices_ = find_();
  return *devices_;
}

std::shared_ptr<Device> Binding::device_for(const std::string& wanted) {
  if (wanted == "cpu") return nullptr;
  const auto& [visible, why_none] = devices();
  if (visible.empty() && wanted == "auto") return nullptr;
  if (visible.empty()) throw RunError(fmt::format("device is {}, but no GPU can be used: {}", wanted, why_none));
  if (!wanted.starts_with("gpu:")) return visible[node_rank_ % visible.size()];
  std::vector<std::string> names;
  for (const auto& device : visible) {
    if (names.emplace_back(device->info().name) == wanted) return device;
  }
  throw RunError(fmt::format("device is {}, but this rank sees only {}", wanted, join(names, ", ")));
}

std::unique_ptr<RowSolver> Binding::make_solver(const SolverRequest& request, const std::string& wanted) {
  const bool automatic = wanted == "auto";
  const bool worth_it =
      has_gpu_version(request.choice.name) && (!automatic || request.choice.work >= thresholds.work_worth_cuda);
  std::shared_ptr<Device> device = worth_it ? device_for(wanted) : nullptr;
  return device ? make_gpu_solver(request, std::move(device), !automatic) : make_cpu_solver(request);
}

}  // namespace mva::core::gpu
