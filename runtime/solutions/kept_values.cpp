// Keeps, forgets and looks up values by solution.
#include "runtime/solutions/kept_values.hpp"

#include <algorithm>

namespace mva::core {

void KeptValues::keep(AgentId agent, int group, SolutionKey key, std::vector<Value> values) {
  const std::lock_guard lock(mutex_);
  if (agent >= count(kept_)) kept_.resize(agent + 1);
  Kept& kept = kept_[agent];
  kept.group = group;
  kept.values.emplace_back(key, std::move(values));
}

bool KeptValues::apply(const Decision& decision) {
  const std::lock_guard lock(mutex_);
  if (decision.version <= decision_.version) return false;
  decision_ = decision;
  for (Kept& kept : kept_)
    std::erase_if(kept.values, [&](const auto& entry) { return entry.first < decision.keys.at(kept.group); });
  return true;
}

std::pair<Decision, std::map<AgentId, std::vector<Value>>> KeptValues::chosen() const {
  const std::lock_guard lock(mutex_);
  std::map<AgentId, std::vector<Value>> values;
  for (int at = 0; at < count(kept_); ++at) {
    if (const std::vector<Value>* own = chosen_in(kept_[at])) values.emplace_hint(values.end(), at, *own);
  }
  return {decision_, std::move(values)};
}

std::optional<std::vector<Value>> KeptValues::chosen_for(AgentId agent) const {
  const std::lock_guard lock(mutex_);
  const std::vector<Value>* own = agent < count(kept_) ? chosen_in(kept_[agent]) : nullptr;
  return own == nullptr ? std::nullopt : std::optional(*own);
}

const std::vector<Value>* KeptValues::chosen_in(const Kept& kept) const {
  if (decision_.keys.empty()) return nullptr;
  const auto found = std::find_if(kept.values.rbegin(), kept.values.rend(),
                                  [&](const auto& entry) { return entry.first == decision_.keys[kept.group]; });
  return found == kept.values.rend() ? nullptr : &found->second;
}

std::pair<std::optional<Cost>, std::optional<Cost>> KeptValues::cost_and_bound() const {
  const std::lock_guard lock(mutex_);
  return {decision_.cost, decision_.bound};
}

std::int64_t KeptValues::version() const {
  const std::lock_guard lock(mutex_);
  return decision_.version;
}

}  // namespace mva::core
