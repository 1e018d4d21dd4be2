#include "local_solvers/russian_doll.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr int kMostVariables = 128;
constexpr Cost kHuge = DollTables::kHuge;
constexpr double kShareInDolls = 0.4;

int private_arity(const Component& component, const CostTable& function) {
  return static_cast<int>(
      std::count_if(function.scope.begin(), function.scope.end(), [&](int v) { return v >= component.boundary; }));
}

/// The unit to which costs are rounded down, so that no field and no total can overflow.
Cost unit_for(const Component& component) {
  std::vector<Cost> reach(component.sizes.size());
  Cost total = 0;
  for (const CostTable& function : component.functions) {
    const Cost ceiling = function.ceiling();
    total += ceiling;
    if (private_arity(component, function) < 2) continue;
    for (const int variable : function.scope) reach[variable] += 2 * ceiling;  // centring can double a range
  }
  return 1 + std::max(*std::max_element(reach.begin(), reach.end()) / static_cast<Cost>(thresholds.doll_pair_range),
                      total / 1'000'000'000'000);
}

/// The mean of the allowed costs for each value of the variable at `position`.
std::vector<Cost> means(const CostTable& table, int position) {
  const CostTable line{{table.scope[position]}, {table.sizes[position]}, {}};
  std::vector<Cost> sums(table.sizes[position]);
  std::vector<Cost> allowed(sums.size());
  for_each_pair(table, line, [&](std::size_t at, std::size_t value) {
    if (table.costs[at] >= kForbidden) return;
    sums[value] += table.costs[at];
    ++allowed[value];
  });
  for (std::size_t value = 0; value < sums.size(); ++value) sums[value] /= std::max<Cost>(allowed[value], 1);
  return sums;
}

CostTable rounded(CostTable table, Cost unit) {
  for (Cost& cost : table.costs) cost = cost < kForbidden ? cost / unit : cost;
  return table;
}

}  // namespace

bool RussianDollSolver::suits(const Component& component) {
  const int n = component.private_count();
  const auto sizes = component.private_sizes();
  if (n < 3 || n > kMostVariables || *std::max_element(sizes.begin(), sizes.end()) > DollTables::kMostValues)
    return false;
  std::vector<Cost> ceilings;
  int pairs = 0;
  for (const CostTable& function : component.functions) {
    if (private_arity(component, function) < 2) continue;
    if (function.arity() > 2) return false;
    ++pairs;
    if (function.ceiling() > 0) ceilings.push_back(function.ceiling());
  }
  std::sort(ceilings.begin(), ceilings.end());
  const Cost unit = unit_for(component);
  return pairs >= thresholds.doll_density * n * (n - 1) / 2 &&
         (unit == 1 ||
          (!ceilings.empty() && ceilings[ceilings.size() / 8] >= static_cast<Cost>(thresholds.doll_resolution) * unit));
}

void RussianDollSolver::build_tables() {
  order_ = component_.connected_order();
  depth_of_.assign(component_.sizes.size(), -1);
  const int n = count(order_);
  for (int depth = 0; depth < n; ++depth) depth_of_[order_[depth]] = depth;
  unit_ = unit_for(component_);
  const auto sizes = component_.private_sizes();
  const std::size_t d = *std::max_element(sizes.begin(), sizes.end());
  DollTables& t = tables_;
  t = {n,  static_cast<int>(d),      (n + DollTables::kLanes - 1) / DollTables::kLanes * DollTables::kLanes,
       {}, std::vector<Cost>(n * d), std::vector<Cost>(n + 1)};
  t.effects.resize(n * d * t.field_size());
  outside_.assign(n * d, 0);
  std::vector<Cost> expected(n * d);  // what a row will add to the preferences, on average

  for (const CostTable& function : component_.functions) {
    const CostTable table = rounded(function, unit_);
    const auto deeper = [&](int a, int b) { return depth_of_[a] < depth_of_[b]; };
    const int late =
        static_cast<int>(std::max_element(table.scope.begin(), table.scope.end(), deeper) - table.scope.begin());
    const int j = depth_of_[table.scope[late]];
    const std::vector<Cost> columns = means(table, late);
    const bool pair = private_arity(component_, table) == 2;
    for (std::size_t b = 0; b < columns.size(); ++b) (pair ? outside_ : expected)[j * d + b] += columns[b];
    if (!pair) continue;
    const int i = depth_of_[table.scope[1 - late]];
    const std::vector<Cost> rows = means(table, 1 - late);
    for (std::size_t a = 0; a < rows.size(); ++a) {
      const auto centred = [&](std::size_t b) {
        return without(table.costs[a * table.stride(1 - late) + b * table.stride(late)], columns[b] + rows[a]);
      };
      Cost least = kForbidden;
      for (std::size_t b = 0; b < columns.size(); ++b) least = std::min(least, centred(b));
      outside_[i * d + a] += rows[a];
      t.own[i * d + a] += least < kForbidden ? least : 0;
      for (std::size_t b = 0; b < columns.size(); ++b) {
        std::uint16_t& lane = t.effects[(i * d + a) * t.field_size() + t.lane(j, static_cast<Value>(b))];
        lane =
            static_cast<std::uint16_t>(std::min<Cost>(lane + without(centred(b), least), DollTables::kForbiddenLane));
      }
    }
  }
  empty_field_.assign(t.field_size(), DollTables::kForbiddenLane);
  for (int depth = 0; depth < n; ++depth) {
    for (Value value = 0; value < component_.sizes[order_[depth]]; ++value) {
      const std::size_t at = depth * d + value;
      const auto share = static_cast<Cost>(kShareInDolls * static_cast<double>(outside_[at] + expected[at]));
      t.own[at] += share;
      outside_[at] -= share;
      empty_field_[t.lane(depth, value)] = 0;
    }
  }
  solved_from_ = n;
  doll_values_.assign(n, 0);
}

void RussianDollSolver::search(int first, const std::vector<std::uint16_t>& field, Cost base, const Pricing& pricing,
                               Found& best, int part, int parts) {
  std::vector<int> split_sizes;
  double bits = 0;
  for (int depth = first; depth < count(order_); ++depth) bits += std::log2(component_.sizes[order_[depth]]);
  const double tasks = parts * (bits >= thresholds.bits_worth_splitting ? thresholds.doll_tasks : 1);
  while (tuple_count(split_sizes) < tasks && first + split_sizes.size() < order_.size())
    split_sizes.push_back(component_.sizes[order_[first + split_sizes.size()]]);
  std::vector<std::vector<Value>> prefixes;
  std::vector<Value> prefix(split_sizes.size());
  std::uint64_t number = 0;
  do {
    if (static_cast<int>(mix(0, number++) % parts) == part) prefixes.push_back(prefix);
  } while (next_tuple(prefix, split_sizes));

  // Other tasks' results cut off only what is strictly worse, and the first task wins a tie: no race decides the
  // answer.
  const auto to_beat = [&](Cost cost) { return std::min(cost <= 0 ? cost : (cost - 1) / pricing.unit + 1, kHuge / 2); };
  const Cost start = best.cost;
  std::atomic<Cost> shared = kHuge / 2;
  std::mutex mutex;
  std::size_t winner = 0;
  resources_.threads.for_each(prefixes.size(), true, [&](std::size_t task) {
    Cost own_best = start;
    const auto found = [&](const Value* values, Cost total) {
      if (const Cost cost = pricing.cost_of(values, total); cost < own_best) {
        own_best = cost;
        const std::lock_guard lock(mutex);
        if (std::pair(cost, task) < std::pair(best.cost, winner)) {
          best = {cost, {values, values + order_.size()}};
          winner = task;
          shared = to_beat(cost + 1);
        }
      }
      return to_beat(own_best);
    };
    run_doll_search(
        {tables_, first, prefixes[task], field.data(), base, to_beat(start), shared, found, resources_.stop});
  });
}

void RussianDollSolver::solve_doll(int first) {
  DollTables& t = tables_;
  const int size = component_.sizes[order_[first]];
  const Cost* own = &t.own[static_cast<std::size_t>(first) * t.values];
  if (t.dolls[first + 1] >= kHuge || first < thresholds.unsolved_dolls * t.variables) {
    t.dolls[first] = t.dolls[first + 1] >= kHuge ? kHuge : t.dolls[first + 1] + *std::min_element(own, own + size);
    return;
  }
  Found best{kHuge, doll_values_};
  for (Value a = 0; a < size; ++a) {  // the doll before, extended, is the first incumbent
    Cost total = own[a] + t.dolls[first + 1];
    for (int j = first + 1; j < t.variables; ++j) {
      const std::uint16_t lane = t.effects[(first * t.values + a) * t.field_size() + t.lane(j, doll_values_[j])];
      total += lane == DollTables::kForbiddenLane ? 2 * kHuge : lane;
    }
    if (total >= best.cost) continue;
    best.cost = total;
    best.values[first] = a;
  }
  search(first, empty_field_, 0, {[](const Value* /*values*/, Cost total) { return total; }, 1}, best);
  t.dolls[first] = best.cost;
  doll_values_ = best.values;
}

void RussianDollSolver::solve_part(Row& row, int part, int parts) {
  const std::size_t d = tables_.values;
  std::vector<Cost> preferences = outside_;
  std::vector<Value> values = row.values;
  for (const CostTable& function : component_.functions) {
    if (private_arity(component_, function) != 1) continue;
    const int variable = *std::max_element(function.scope.begin(), function.scope.end());
    for (Value& value = values[variable] = 0; value < component_.sizes[variable]; ++value) {
      Cost& preference = preferences[depth_of_[variable] * d + value];
      preference =
          function.at(values) >= kForbidden || preference >= kHuge ? kHuge : preference + function.at(values) / unit_;
    }
  }
  std::vector<std::uint16_t> field = empty_field_;
  Cost base = 0;
  for (int depth = 0; depth < tables_.variables; ++depth) {
    const Cost* own = &preferences[depth * d];
    const int size = component_.sizes[order_[depth]];
    const Cost least = *std::min_element(own, own + size);
    base += least;
    // Clamping only weakens the bound: complete assignments are priced exactly.
    for (Value v = 0; v < size; ++v)
      field[tables_.lane(depth, v)] = static_cast<std::uint16_t>(
          own[v] >= kHuge ? DollTables::kForbiddenLane
                          : std::min(own[v] - least, static_cast<Cost>(thresholds.doll_own_range)));
  }

  const auto in_place = [&](const Value* found) {
    std::vector<Value> all = row.values;
    for (std::size_t depth = 0; depth < order_.size(); ++depth) all[order_[depth]] = found[depth];
    return all;
  };
  Found best{row.target(), {}};
  const auto keep = [&] {
    if (best.values.empty()) return;
    row.values = in_place(best.values.data());
    row.score = {0, best.cost};
  };
  try {
    if (base < kHuge / 2)
      search(0, field, base,
             {[&](const Value* found, Cost /*total*/) { return price(component_.functions, in_place(found)).exact(); },
              unit_},
             best, part, parts);
  } catch (const Interrupted&) {
    keep();
    throw;
  }
  keep();
}

bool RussianDollSolver::solve_next_doll() {
  if (order_.empty()) build_tables();
  if (solved_from_ <= 1) return false;
  solve_doll(solved_from_ - 1);
  --solved_from_;
  return true;
}

void RussianDollSolver::solve(std::span<Row> rows) {
  while (solve_next_doll()) {
  }
  resources_.threads.for_each(rows.size(), component_.bits() > 24, [&](std::size_t r) {
    resources_.stop.check();
    solve_part(rows[r], 0, 1);
    rows[r].solved = true;
  });
}

}  // namespace mva::core
