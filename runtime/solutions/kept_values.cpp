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
    if (const std::vector<Value>* own = chosen_in(kept)) values[agent] = *own;
  }
  return {decision_, std::move(values)};
}

std::optional<std::vector<Value>> KeptValues::chosen_for(AgentId agent) const {
  const std::lock_guard lock(mutex_);
  const auto kept = kept_.find(agent);
  const std::vector<Value>* own = kept == kept_.end() ? nullptr : chosen_in(kept->second);
  return own == nullptr ? std::nullopt : std::optional(*own);
}

const std::vector<Value>* KeptValues::chosen_in(const Kept& kept) const {
  const auto found = decision_.keys.empty() ? kept.values.end() : kept.values.find(decision_.keys[kept.group]);
  return found == kept.values.end() ? nullptr : &found->second;
}

std::int64_t KeptValues::version() const {
  const std::lock_guard lock(mutex_);
  return decision_.version;
}

}  // namespace mva::core
