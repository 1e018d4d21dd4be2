#include "gpu/binding.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core::gpu {

const Devices& Binding::devices() {
  const std::lock_guard lock(mutex_);
  if (!devices_) devices_ = find_();
  return *devices_;
}

std::shared_ptr<Session> Binding::session_for(const std::string& wanted) {
  if (wanted == "cpu") return nullptr;
  const std::lock_guard lock(mutex_);
  const auto& [visible, why_none, broken] = devices();
  if (visible.empty() && wanted == "auto") {
    if (broken && !std::exchange(warned_, true)) warn_("no GPU can be used: " + why_none + "; the CPU does the work");
    return nullptr;
  }
  if (visible.empty()) throw RunError(fmt::format("device is {}, but no GPU can be used: {}", wanted, why_none));
  std::shared_ptr<Device> device = wanted.starts_with("gpu:") ? nullptr : visible[node_rank_ % visible.size()];
  std::vector<std::string> names;
  for (auto other = visible.begin(); !device && other != visible.end(); ++other) {
    if (names.emplace_back((*other)->info().name) == wanted) device = *other;
  }
  if (!device) throw RunError(fmt::format("device is {}, but this rank sees only {}", wanted, join(names, ", ")));
  std::shared_ptr<Session>& session = sessions_[device.get()];
  if (!session) session = std::make_shared<Session>(device, memory_, warn_);
  return session;
}

}  // namespace mva::core::gpu
