#include "local_solvers/cores/soft_clauses.hpp"

#include "base/lists.hpp"

namespace mva::core {
namespace {

/// Frees variables of the tuple at `at`, while all tuples that this takes in cost as much. Lists those in `cube`, and
/// returns the positions that stay fixed.
std::vector<int> widen(const CostTable& table, std::size_t at, std::span<const Value> tuple,
                       std::vector<std::size_t>& cube) {
  std::vector<int> fixed;
  cube.assign(1, at);
  for (int position = 0; position < table.arity(); ++position) {
    const std::size_t before = cube.size();
    const std::size_t stride = table.stride(position);
    bool is_free = true;
    for (Value value = 0; value < table.sizes[position] && is_free; ++value) {
      for (std::size_t i = 0; i < before && is_free && value != tuple[position]; ++i)
        is_free =
            table.costs[cube.emplace_back(cube[i] - stride * tuple[position] + stride * value)] >= table.costs[at];
    }
    if (is_free) continue;
    cube.resize(before);
    fixed.push_back(position);
  }
  return fixed;
}

}  // namespace

SoftClauses::SoftClauses(const Component& problem, Sat& sat, const Stop& stop) {
  for (const int size : problem.sizes) {
    std::vector<int>& own = literals_.emplace_back();
    while (count(own) < size) own.push_back(size == 2 && !own.empty() ? -own[0] : sat.add_variables());
    if (size != 2) sat.add(own);
  }
  for (const CostTable& table : problem.functions) {
    stop.check();
    add_function(table, sat);
  }
}

void SoftClauses::add_function(const CostTable& table, Sat& sat) {
  std::vector<Cost> levels = table.costs;
  sort_unique(levels);
  constant = add(constant, levels[0]);
  if (table.arity() == 1 && table.sizes[0] == 2 && levels.size() == 2 && levels[1] < kForbidden)
    return softs.push_back({literals_[table.scope[0]][table.costs[0] == levels[0] ? 0 : 1], levels[1] - levels[0]});

  std::vector<int> reached{Sat::kTrue};  // by level
  for (std::size_t level = 1; level < levels.size(); ++level) {
    reached.push_back(levels[level] >= kForbidden ? Sat::kFalse : sat.add_variables());
    if (levels[level] >= kForbidden) continue;
    sat.add({-reached[level], reached[level - 1]});
    softs.push_back({-reached[level], levels[level] - levels[level - 1]});
  }
  std::vector<bool> covered(table.costs.size());
  std::vector<Value> tuple(table.scope.size());
  std::vector<std::size_t> cube;
  for (std::size_t at = 0; at < table.costs.size(); ++at, next_tuple(tuple, table.sizes)) {
    if (table.costs[at] == levels[0] || covered[at]) continue;
    std::vector<int> clause{reached[std::ranges::lower_bound(levels, table.costs[at]) - levels.begin()]};
    for (const int position : widen(table, at, tuple, cube))
      clause.push_back(-literals_[table.scope[position]][tuple[position]]);
    for (const std::size_t other : cube) covered[other] = covered[other] || table.costs[other] == table.costs[at];
    sat.add(clause);
  }
}

std::vector<Value> SoftClauses::values(const Sat& sat) const {
  std::vector<Value> values;
  for (const std::vector<int>& own : literals_)
    values.push_back(
        static_cast<Value>(std::ranges::find_if(own, [&](int l) { return sat.is_true(l); }) - own.begin()));
  return values;
}

}  // namespace mva::core
