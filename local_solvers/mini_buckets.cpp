#include "local_solvers/mini_buckets.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {
namespace {

struct Group {
  std::vector<int> scope;  // increasing, so the bucket's variable is last
  std::vector<const CostTable*> tables;
};

double entries_of(const std::vector<int>& scope, const std::vector<int>& sizes) {
  double product = 1;
  for (const int variable : scope) product *= sizes[variable];
  return product;
}

/// Largest tables first, each into the mini-bucket that it enlarges least.
std::vector<Group> partition(std::vector<CostTable>& bucket, const std::vector<int>& sizes, double largest,
                             const Stop& stop) {
  std::stable_sort(bucket.begin(), bucket.end(), [](auto& a, auto& b) { return a.costs.size() > b.costs.size(); });
  std::vector<Group> minis;
  for (const CostTable& table : bucket) {
    stop.check();
    std::vector<int> own = table.scope;
    std::sort(own.begin(), own.end());
    std::size_t chosen = minis.size();
    std::vector<int> chosen_scope = own;
    double least_growth = 1e300;
    for (std::size_t m = 0; m < minis.size(); ++m) {
      std::vector<int> both;
      std::set_union(own.begin(), own.end(), minis[m].scope.begin(), minis[m].scope.end(), std::back_inserter(both));
      const double growth = entries_of(both, sizes) / entries_of(minis[m].scope, sizes);
      if ((growth > 1 && entries_of(both, sizes) > largest) || growth >= least_growth) continue;
      least_growth = growth;
      chosen = m;
      chosen_scope = std::move(both);
    }
    minis.resize(std::max(minis.size(), chosen + 1));
    minis[chosen].scope = std::move(chosen_scope);
    minis[chosen].tables.push_back(&table);
  }
  return minis;
}

/// Shifts costs among the mini-buckets, leaving their sum as it is, until they agree on the variables that all share.
void match_moments(std::vector<CostTable>& joined) {
  std::vector<int> common = joined[0].scope;
  for (const CostTable& table : joined)
    std::erase_if(common, [&](int variable) { return table.position(variable) < 0; });
  CostTable total;
  for (CostTable& table : joined) {
    const CostTable own = marginal(table, common);
    subtract_from(table, own);
    if (total.costs.empty()) {
      total = own;
    } else {
      add_into(total, own);
    }
  }
  for (std::size_t m = 0; m < joined.size(); ++m) {
    CostTable share = total;
    for (Cost& cost : share.costs) cost = cost >= kForbidden ? cost : cost / static_cast<Cost>(joined.size() - m);
    subtract_from(total, share);
    add_into(joined[m], share);
  }
}

}  // namespace

MiniBuckets::MiniBuckets(const Component& component, const std::vector<int>& order, double largest,
                         Resources& resources) {
  const int boundary = component.boundary;
  std::vector<int> place(component.sizes.size());
  std::iota(place.begin(), place.end(), 0);
  flat.boundary = boundary;
  flat.sizes = component.sizes;
  for (int depth = 0; depth < count(order); ++depth) {
    place[order[depth]] = boundary + depth;
    flat.sizes[boundary + depth] = component.sizes[order[depth]];
  }
  std::vector<std::vector<CostTable>> groups(order.size() + 1);
  const auto file = [&](CostTable table) {
    const int last = table.scope.empty() ? -1 : *std::max_element(table.scope.begin(), table.scope.end());
    groups[std::max(last - boundary + 1, 0)].push_back(std::move(table));
  };
  for (CostTable table : component.functions) {
    for (int& variable : table.scope) variable = place[variable];
    file(std::move(table));
  }

  std::vector<MemoryBudget::Lease> leases;
  std::size_t entries = 0;
  for (std::size_t group = order.size(); group > 0; --group) {
    std::vector<CostTable> joined;
    for (const Group& mini : partition(groups[group], flat.sizes, largest, resources.stop)) {
      leases.push_back(resources.memory.take(entries_of(mini.scope, flat.sizes) * sizeof(Cost), "a mini-bucket"));
      joined.push_back(CostTable::filled(mini.scope, flat.sizes, 0));
      for (const CostTable* table : mini.tables) {
        resources.stop.check();
        add_into(joined.back(), *table);
      }
    }
    if (joined.size() > 1) match_moments(joined);
    exact = exact && joined.size() <= 1;
    for (CostTable& table : joined) {
      CostTable message = marginal(table, {table.scope.begin(), table.scope.end() - 1});
      subtract_from(table, message);
      file(std::move(message));
      entries += table.costs.size();
    }
    groups[group] = std::move(joined);
  }

  for (const CostTable& table : groups[0]) {
    lower_bound = add(lower_bound, table.least());
    entries += table.costs.size();
  }
  flat.lease = resources.memory.take(static_cast<double>(entries * sizeof(Cost)), "the mini-bucket bound");
  flat.entries.reserve(entries);
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const CostTable& table : std::exchange(groups[group], {})) flat.add(table, group > 0);
    flat.end_group();
  }
}

}  // namespace mva::core
