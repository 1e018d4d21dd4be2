// A function of many variables that lists a few tuples, and has one cost for all others. A clause lists one.
#pragma once

#include "base/lists.hpp"
#include "model/functions/total.hpp"

namespace mva::core {

struct SparseTable {
  std::vector<int> scope;
  std::vector<int> sizes;
  std::vector<std::vector<Value>> tuples;  ///< at least one, in increasing order and none twice
  std::vector<Cost> costs;                 ///< by tuple, and last that of all others
};

inline Cost price(const SparseTable& table, const Valuation& values) {
  std::vector<Value> tuple;
  for (const int v : table.scope) tuple.push_back(values[v]);
  const auto found = std::ranges::lower_bound(table.tuples, tuple);
  return found != table.tuples.end() && *found == tuple ? table.costs[found - table.tuples.begin()]
                                                        : table.costs.back();
}

/// For each tuple, a total counts the variables that differ from it. At most one tuple has none, so a last total can
/// add up the place of that one's cost in a list.
inline void expand(const SparseTable& table, Expansion& out) {
  std::vector<Cost> listed(table.costs.begin(), table.costs.end() - 1);
  sort_unique(listed);
  Total place{{}, {count(listed) + 1, 0, {}}};
  for (std::size_t t = 0; t < table.tuples.size(); ++t) {
    Total differences{{}, {2, 0, {1}}};
    for (std::size_t i = 0; i < table.scope.size(); ++i) {
      differences.terms.push_back({{table.scope[i]}, {table.sizes[i]}, std::vector<Cost>(table.sizes[i], 1)});
      differences.terms.back().costs[table.tuples[t][i]] = 0;
    }
    const Cost own = std::ranges::lower_bound(listed, table.costs[t]) - listed.begin() + 1;
    place.terms.push_back({{out.add(std::move(differences))}, {2}, {own, 0}});
  }
  if (table.tuples.size() == 1) return out.tables.push_back({place.terms[0].scope, {2}, table.costs});
  listed.insert(listed.begin(), table.costs.back());
  out.tables.push_back({{out.add(std::move(place))}, {count(listed)}, std::move(listed)});
}

}  // namespace mva::core
