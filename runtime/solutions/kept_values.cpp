// Keeps, forgets and looks up values by solution.
#include "runtime/solutions/kept_values.hpp"

namespace mva::core {

void KeptValues::keep(AgentId agent, int group, SolutionKey key, std::vector<Value> values) {
  const std::lock_guard lock(mutex_);
  Kept& kept = kept_[agent];
  kept.group = group;
  kept.values[key] = std::move(values);
}

bool KeptValues::apply(const Decision& decision) {
  const std::lock_guard lock(mutex_);
  if (decision.version <= decision_.version) return false;
  decision_ = decision;
  for (auto& [agent, kept] : kept_)
    kept.values.erase(kept.values.begin(), kept.values.lower_bound(decision.keys.at(kept.group)));
  return true;
}

std::pair<Decision, std::map<AgentId, std::vector<Value>>> KeptValues::chosen() const {
  const std::lock_guard lock(mutex_);
  std::map<AgentId, std::vector<Value>> values;
  for (const auto& [agent, kept] : kept_) {
    const auto found = decision_.keys.empty() ? kept.values.end() : kept.values.find(decision_.keys[kept.group]);
    if (found != kept.values.end()) values[agent] = found->second;
  }
  return {decision_, std::move(values)};
}

std::int64_t KeptValues::version() const {
  const std::lock_guard lock(mutex_);
  return decision_.version;
}

}  // namespace mva::core
