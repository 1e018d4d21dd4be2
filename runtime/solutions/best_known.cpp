// Records the ranks' updates, and says what they prove.
#include "runtime/solutions/best_known.hpp"

#include <algorithm>
#include <stdexcept>

namespace mva::core {

void BestKnown::record(Update& update) {
  for (const Update::Price& price : update.prices) {
    states_.at(price.group).candidates[price.key].cost = price.cost;
    accept_if_complete(price.group, price.key);
  }
  for (Update::Share& share : update.shares) {
    const int group = groups_.of_agent.at(share.agent);
    auto& shares = states_[group].candidates[share.key].shares;
    shares.insert_or_assign(shares.end(), share.agent, std::move(share.values));
    accept_if_complete(group, share.key);
  }
  for (const Update::Price& bound : update.bounds) {
    if (bound.cost <= states_.at(bound.group).bound) continue;
    states_[bound.group].bound = bound.cost;
    ++version_of_bounds_;
  }
}

void BestKnown::accept_if_complete(int group, SolutionKey key) {
  GroupState& state = states_[group];
  Candidate& candidate = state.candidates[key];
  const bool better = candidate.cost && (*candidate.cost < state.cost || state.cost >= kForbidden);
  if (key > state.key && better && candidate.shares.size() == groups_.members[group].size()) {
    for (auto& [agent, values] : candidate.shares) values_[agent] = std::move(values);
    state.key = key;
    state.cost = *candidate.cost;
    ++version_;
  }
  state.candidates.erase(state.candidates.begin(), state.candidates.upper_bound(state.key));
}

std::vector<SolutionKey> BestKnown::best_keys() const {
  std::vector<SolutionKey> keys;
  for (const GroupState& state : states_) keys.push_back(state.key);
  return keys;
}

std::vector<Cost> BestKnown::best_costs() const {
  std::vector<Cost> costs;
  for (const GroupState& state : states_) costs.push_back(state.cost);
  return costs;
}

std::vector<Cost> BestKnown::bounds() const {
  std::vector<Cost> bounds;
  for (const GroupState& state : states_) bounds.push_back(state.bound);
  return bounds;
}

bool BestKnown::has_values() const {
  return std::ranges::none_of(states_, [](const GroupState& state) { return state.key == kNoSolution; });
}

std::optional<Cost> BestKnown::cost() const {
  Cost total = 0;
  for (const GroupState& state : states_) total = add(total, state.cost);
  return total < limit_ ? std::optional(total) : std::nullopt;
}

Cost BestKnown::bound() const {
  Cost total = 0;
  for (const GroupState& state : states_) total = add(total, state.bound);
  return total;
}

Verdict BestKnown::verdict(bool may_prove) const {
  if (may_prove && std::ranges::any_of(states_, [](const GroupState& state) { return state.bound > state.cost; }))
    throw std::logic_error("internal error: a bound is above the cost of a solution; please report this");
  const std::optional<Cost> best = cost();
  if (best) return may_prove && bound() >= *best ? Verdict::optimal : Verdict::feasible;
  return may_prove && bound() >= limit_ ? Verdict::infeasible : Verdict::unknown;
}

}  // namespace mva::core
