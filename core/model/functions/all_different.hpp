// A function that has one cost if some items all differ, and another if any two are equal.
#pragma once

#include <map>

#include "base/lists.hpp"
#include "model/functions/total.hpp"

namespace mva::core {

struct AllDifferent {
  /// An item is a table of keys, which are equal where its values are: a variable, a constant, or `x + 3`.
  explicit AllDifferent(std::vector<CostTable> own_items) : items(std::move(own_items)) {
    for (const CostTable& item : items) scope.insert(scope.end(), item.scope.begin(), item.scope.end());
    sort_unique(scope);
  }

  /// For each key, a total of the items that have it.
  std::vector<Total> counts(const Classes& classes) const {
    std::map<Cost, Total> by_key;
    for (const CostTable& item : items) {
      std::vector<Cost> keys = item.costs;
      sort_unique(keys);
      for (const Cost key : keys) {
        Total& total = by_key.try_emplace(key, Total{{}, classes}).first->second;
        for (Cost& amount : total.terms.emplace_back(item).costs) amount = amount == key ? 1 : 0;
      }
    }
    std::vector<Total> totals;
    for (auto& [key, total] : by_key) totals.push_back(std::move(total));
    return totals;
  }
  /// At most, of those totals.
  double entries_of_counts() const {
    double entries = 0;
    for (const CostTable& item : items) entries += (count(item.costs) + 16.0) * count(item.costs);
    return entries;
  }

  std::vector<CostTable> items;
  std::vector<int> scope;
  std::vector<Cost> costs = {0, 0};  ///< if all differ, and otherwise
};

inline Cost price(const AllDifferent& function, const Valuation& values) {
  std::vector<Cost> keys;
  for (const CostTable& item : function.items) keys.push_back(values.entry_of(item));
  sort_unique(keys);
  return function.costs[keys.size() == function.items.size() ? 0 : 1];
}

/// A hard one is a table for each pair, which every engine does best with. Else totals count who has each key.
inline void expand(const AllDifferent& function, Expansion& out) {
  const std::vector<CostTable>& items = function.items;
  const bool hard = function.costs[0] == 0 && function.costs[1] >= kForbidden;
  double pair_entries = 0;
  double earlier = 0;
  for (const CostTable& item : items) {
    const double entries = count(item.costs) + 4;  // the smallest table takes some memory too
    pair_entries += std::exchange(earlier, earlier + entries) * entries;
  }
  if (hard && pair_entries <= out.room) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      for (const CostTable& other : std::span(items).first(i)) {
        CostTable& pair = out.tables.emplace_back(table_over(std::array{&other, &items[i]}));
        for_each_pair(pair, other, [&](std::size_t at, std::size_t own) { pair.costs[at] = other.costs[own]; });
        for_each_pair(pair, items[i], [&](std::size_t at, std::size_t own) {
          pair.costs[at] = pair.costs[at] == items[i].costs[own] ? kForbidden : 0;
        });
      }
    }
    return;
  }
  Total repeats{{}, {2, 0, {1}}};
  for (Total& holders : function.counts({2, 0, {2}})) {
    if (holders.terms.size() < 2) continue;
    (hard ? out.tables : repeats.terms).push_back({{out.add(std::move(holders))}, {2}, {0, hard ? kForbidden : 1}});
  }
  if (!hard) out.tables.push_back({{out.add(std::move(repeats))}, {2}, function.costs});
}

}  // namespace mva::core
