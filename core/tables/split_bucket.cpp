#include "tables/split_bucket.hpp"

#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"
#include "tables/buckets.hpp"

namespace mva::core {
namespace {

constexpr double kShareOfMemory = 0.1;  // of what is left, for one variable

Shape shape_of_sum(std::span<const PackedTable> tables) {
  Shape shape;
  for (const PackedTable& table : tables) absorb(shape, table.shape());
  return shape;
}

/// Groups the tables, which come largest first, into sums that have about `entries` in all.
std::vector<std::vector<PackedTable>> group_tables(const std::vector<PackedTable>& bucket, double entries,
                                                   const Stop& stop) {
  for (double largest = entries;; largest /= 2) {
    std::vector<std::vector<PackedTable>> minis;
    std::vector<Shape> shapes;
    for (const PackedTable& table : bucket) {
      stop.check();
      std::pair<double, std::size_t> least_growth{INFINITY, minis.size()};
      for (std::size_t m = 0; m < shapes.size(); ++m) {
        const double both = entry_count_with(shapes[m], table.shape());
        const double growth = both / entry_count(shapes[m]);
        if (growth == 1 || both <= largest) least_growth = std::min(least_growth, {growth, m});
      }
      if (least_growth.second == minis.size()) {
        minis.emplace_back();
        shapes.emplace_back();
      }
      minis[least_growth.second].push_back(table);
      absorb(shapes[least_growth.second], table.shape());
    }
    double total = 0;
    for (const Shape& shape : shapes) total += entry_count(shape);
    if (total <= 1.5 * entries || largest <= 1) return minis;
  }
}

/// Writes the least sum of `mini` for each tuple of `marginal`. A small mini-bucket is left added up.
void fill_marginal(CostTable& marginal, MiniBucket& mini, const Shape& shape, const Schedule& schedule,
                   Resources& resources) {
  // Variables are eliminated one by one only until the rest is small, since each step has a fixed cost.
  std::vector<int> early;
  std::vector<int> late;
  double entries = entry_count(shape);
  for (const Axis& axis : shape) {
    if (marginal.position(axis.variable) >= 0) continue;
    (entries > thresholds.summed_table ? early : late).push_back(axis.variable);
    entries /= axis.classes;
  }
  const MiniBucket rest = early.empty() ? mini : Buckets(mini, early, schedule, resources).remainder();
  const PackedTable sum = rest.size() == 1 ? rest[0] : combine(rest, kNoVariable, schedule, resources);
  if (early.empty() && entry_count(shape) <= thresholds.summed_table) mini = {sum};
  const PackedTable least = sum.least_over(late, resources.memory);
  std::vector<Value> tuple(marginal.scope.size());
  for (Cost& cost : marginal.costs) {
    cost = least.at([&](int v) { return tuple[marginal.position(v)]; });
    next_tuple(tuple, marginal.sizes);
  }
}

/// Moves costs among the mini-buckets until they agree on a few variables that all share, which tightens the bound.
/// Returns what it added to keep them from going negative.
Cost match_moments(std::vector<MiniBucket>& minis, int variable, int size, const Schedule& schedule,
                   Resources& resources) {
  std::vector<Shape> shapes;
  for (const MiniBucket& mini : minis) shapes.push_back(shape_of_sum(mini));
  CostTable total{{variable}, {size}, {}};
  for (const Axis& axis : shapes[0]) {
    const auto has_it = [&](const Shape& shape) {
      return std::any_of(shape.begin(), shape.end(),
                         [&](const Axis& other) { return other.variable == axis.variable; });
    };
    if (axis.variable == variable || !std::all_of(shapes.begin(), shapes.end(), has_it) ||
        tuple_count(total.sizes) * count(axis.class_of) > thresholds.matched_entries)
      continue;
    total.scope.push_back(axis.variable);
    total.sizes.push_back(count(axis.class_of));
  }
  total.costs.resize(static_cast<std::size_t>(tuple_count(total.sizes)));

  std::vector<CostTable> marginals(minis.size(), total);
  for (std::size_t m = 0; m < minis.size(); ++m) {
    fill_marginal(marginals[m], minis[m], shapes[m], schedule, resources);
    const Cost least = marginals[m].least();
    for (Cost& cost : marginals[m].costs) cost = without(cost, least);
    add_into(total, marginals[m]);
  }
  if (total.ceiling() > static_cast<Cost>(thresholds.largest_shift)) return 0;

  Cost surplus = 0;
  for (std::size_t m = 0; m < minis.size(); ++m) {
    CostTable& shift = marginals[m];
    Cost lowest = 0;
    for (std::size_t i = 0; i < total.costs.size(); ++i) {
      const Cost share = total.costs[i] / static_cast<Cost>(minis.size() - m);
      shift.costs[i] = total.costs[i] >= kForbidden ? kForbidden : share - shift.costs[i];
      total.costs[i] = without(total.costs[i], share);
      lowest = std::min(lowest, shift.costs[i]);
    }
    for (Cost& cost : shift.costs) cost = add(cost, -lowest);
    surplus -= lowest;
    Shape shape = shape_of(shift, false);
    minis[m].emplace_back(shift, std::move(shape), resources.memory);
  }
  return surplus;
}

}  // namespace

SplitBucket split_bucket(std::vector<PackedTable> bucket, int variable, int size, const Splitting& splitting,
                         Resources& resources) {
  std::stable_sort(bucket.begin(), bucket.end(), [](auto& a, auto& b) { return a.size() > b.size(); });
  const double room = kShareOfMemory * resources.memory.available() / sizeof(Cost);
  SplitBucket split{variable, size, group_tables(bucket, std::min(splitting.entries, room), resources.stop)};
  if (split.minis.size() > 1 && splitting.may_shift)
    split.surplus = match_moments(split.minis, variable, size, splitting.schedule, resources);
  for (const MiniBucket& mini : split.minis) {
    split.minima.push_back(combine(mini, variable, splitting.schedule, resources));
    split.summed += entry_count(shape_of_sum(mini));
  }
  return split;
}

Cost split_buckets(std::span<const PackedTable> tables, std::span<const int> order, std::span<const int> sizes,
                   double entries, Resources& resources, const std::function<void(SplitBucket)>& take) {
  std::vector<int> depth_of(order.size());
  for (int depth = 0; depth < count(order); ++depth) depth_of[order[depth]] = depth;
  std::vector<std::vector<PackedTable>> buckets(order.size());
  Cost constant = 0;
  Cost surplus = 0;
  Cost ceiling = 0;
  const auto file = [&](PackedTable table) {
    int last = -1;
    for (const Axis& axis : table.shape()) last = std::max(last, depth_of[axis.variable]);
    if (last >= 0) return buckets[last].push_back(std::move(table));
    constant = add(constant, table.entry(0));
  };
  for (const PackedTable& table : tables) {
    ceiling = add(ceiling, table.ceiling());
    file(table);
  }
  const Splitting splitting{entries, ceiling < kLargestTotal / 2,
                            [&](int variable) { return count(order) - depth_of[variable]; }};
  for (int depth = count(order); depth-- > 0;) {
    SplitBucket split =
        split_bucket(std::move(buckets[depth]), order[depth], sizes[order[depth]], splitting, resources);
    surplus += split.surplus;
    for (PackedTable& table : split.minima) file(std::move(table));
    take(std::move(split));
  }
  return without(constant, surplus);
}

}  // namespace mva::core
