// Merges two updates.
#include "runtime/solutions/update.hpp"

#include <algorithm>

namespace mva::core {

void Update::merge(Update other) {
  prices.insert(prices.end(), other.prices.begin(), other.prices.end());
  std::ranges::move(other.shares, std::back_inserter(shares));
  bounds.insert(bounds.end(), other.bounds.begin(), other.bounds.end());
  // Rank 0 keeps only each group's highest bound.
  std::ranges::sort(bounds, {}, [](const Price& bound) { return std::pair(bound.group, -bound.cost); });
  const auto same_group = [](const Price& a, const Price& b) { return a.group == b.group; };
  bounds.erase(std::unique(bounds.begin(), bounds.end(), same_group), bounds.end());
  trace += other.trace;
  rows += other.rows;
  traffic += other.traffic;
  clock = std::max(clock, other.clock);
  checks = std::max(checks, other.checks);
  reach(other.cycles);
}

}  // namespace mva::core
