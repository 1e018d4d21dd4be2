#include "local_solvers/reduction/small_variables.hpp"

#include <deque>
#include <numeric>

#include "base/lists.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/reduction/factorise.hpp"

namespace mva::core {
namespace {

class Eliminator {
 public:
  Eliminator(std::vector<CostTable> functions, std::span<const int> sizes) : sizes_(sizes), buckets_(sizes.size()) {
    for (CostTable& table : functions) keep(std::move(table));
  }

  int degree(int variable) const { return count(buckets_[variable]); }

  std::vector<int> neighbours(int variable) const {
    std::vector<int> near;
    for (const int f : buckets_[variable]) near.insert(near.end(), tables_[f].scope.begin(), tables_[f].scope.end());
    sort_unique(near);
    std::erase(near, variable);
    return near;
  }

  bool is_small(int variable, std::span<const int> near) const {
    constexpr double kMostSummed = 1 << 18;
    double before = 0;
    for (const int f : buckets_[variable]) before += count(tables_[f].costs);
    double after = 1;
    for (const int other : near) after *= sizes_[other];
    return before > 0 && after <= std::max(before, thresholds.eliminated_entries) &&
           after * sizes_[variable] <= std::max(before, kMostSummed);
  }

  EliminatedVariable eliminate(int variable, std::vector<int> near) {
    CostTable least = CostTable::filled(near, sizes_, 0);
    EliminatedVariable gone{variable, least};
    near.push_back(variable);
    CostTable sum = CostTable::filled(std::move(near), sizes_, 0);
    for (const int f : std::exchange(buckets_[variable], {})) {
      const CostTable table = std::exchange(tables_[f], {});
      add_into(sum, table);
      for (const int other : table.scope) std::erase(buckets_[other], f);
    }
    for (std::size_t at = 0; at < least.costs.size(); ++at) {
      const auto row = std::span(sum.costs).subspan(at * sizes_[variable], sizes_[variable]);
      gone.best.costs[at] = std::ranges::min_element(row) - row.begin();
      least.costs[at] = row[gone.best.costs[at]];
    }
    std::vector<CostTable> parts;
    factorise(std::move(least), parts);
    for (CostTable& part : parts) keep(std::move(part));
    return gone;
  }

  std::vector<CostTable> take_functions() {
    std::erase_if(tables_, [](const CostTable& table) { return table.costs.empty(); });
    return std::move(tables_);
  }

 private:
  void keep(CostTable table) {
    for (const int variable : table.scope) buckets_[variable].push_back(count(tables_));
    tables_.push_back(std::move(table));
  }

  std::span<const int> sizes_;
  std::vector<CostTable> tables_;  // one that is gone has no costs
  std::vector<std::vector<int>> buckets_;
};

}  // namespace

std::vector<EliminatedVariable> eliminate_small_variables(std::vector<CostTable>& functions, std::span<const int> sizes,
                                                          int most_arity, const Stop& stop) {
  constexpr int kMostTables = 64;  // a variable with more would be looked at again and again
  Eliminator eliminator(std::move(functions), sizes);
  std::vector<EliminatedVariable> gone;
  // Fewest neighbours first, since those often leave the others fewer.
  for (int arity = 1; arity <= most_arity; ++arity) {
    std::deque<int> waiting(sizes.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    for (std::vector<bool> waits(sizes.size(), true); !waiting.empty(); waiting.pop_front()) {
      const int variable = waiting.front();
      waits[variable] = false;
      if (eliminator.degree(variable) == 0 || eliminator.degree(variable) > kMostTables) continue;
      const std::vector<int> near = eliminator.neighbours(variable);
      if (count(near) > arity || !eliminator.is_small(variable, near)) continue;
      stop.check();
      gone.push_back(eliminator.eliminate(variable, near));
      for (const int other : near) {
        if (!waits[other]) waiting.push_back(other);
        waits[other] = true;
      }
    }
  }
  functions = eliminator.take_functions();
  return gone;
}

}  // namespace mva::core
