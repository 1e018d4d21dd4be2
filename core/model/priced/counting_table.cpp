#include "model/priced/counting_table.hpp"

#include <algorithm>

namespace mva::core {
namespace {

bool is_convex(std::span<const Cost> costs) {
  const auto is_allowed = [](Cost cost) { return cost < kForbidden; };
  const auto first = std::ranges::find_if(costs, is_allowed);
  const auto end = std::find_if_not(first, costs.end(), is_allowed);
  for (auto at = first; end - at > 2; ++at) {
    if (at[1] - at[0] > at[2] - at[1]) return false;
  }
  return std::none_of(end, costs.end(), is_allowed);
}

/// Calls `holds(entry)` for the entries with the first value at these positions, until it fails.
template <class Holds>
bool all_at_first(const CostTable& table, int one, int other, Holds&& holds) {
  std::vector<int> sizes = table.sizes;
  sizes[one] = sizes[other] = 1;
  std::vector<Value> tuple(sizes.size());
  do {
    std::size_t at = 0;
    for (int i = 0; i < table.arity(); ++i) at = at * table.sizes[i] + tuple[i];
    if (!holds(&table.costs[at])) return false;
  } while (next_tuple(tuple, sizes));
  return true;
}

std::optional<CountingTable> check(const CostTable& table, std::vector<std::vector<Cost>> counted) {
  std::vector<Cost> costs(table.arity() + 1, -1);
  std::vector<Value> tuple(table.arity());
  for (const Cost cost : table.costs) {
    Cost number = 0;
    for (int i = 0; i < table.arity(); ++i) number += counted[i][tuple[i]];
    if (const Cost before = std::exchange(costs[number], cost); before >= 0 && before != cost) return std::nullopt;
    next_tuple(tuple, table.sizes);
  }
  if (!is_convex(costs)) return std::nullopt;
  return CountingTable{std::move(counted), std::move(costs)};
}

}  // namespace

std::optional<CountingTable> CountingTable::of(const CostTable& table) {
  std::vector<std::vector<Cost>> counted;
  std::vector<std::size_t> steps;  // to a value that differs from the first
  for (int i = 0; i < table.arity(); ++i) {
    std::vector<Cost>& own = counted.emplace_back();
    const std::size_t stride = table.stride(i);
    for (Value value = 0; value < table.sizes[i]; ++value)
      own.push_back(all_at_first(table, i, i, [&](const Cost* at) { return *at == at[value * stride]; }) ? 0 : 1);
    const auto other = std::ranges::find(own, 1);
    if (other == own.end()) return std::nullopt;
    steps.push_back((other - own.begin()) * stride);
  }
  const auto flip = [&](int i) { std::ranges::for_each(counted[i], [](Cost& number) { number = 1 - number; }); };
  for (int i = 1; i < table.arity(); ++i) {
    if (!all_at_first(table, 0, i, [&](const Cost* at) { return at[steps[0]] == at[steps[i]]; })) flip(i);
  }
  return check(table, std::move(counted));
}

}  // namespace mva::core
