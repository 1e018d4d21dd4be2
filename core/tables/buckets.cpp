#include "tables/buckets.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// Small tables over the same variables become one, or constants would pile up along a chain of agents.
std::vector<PackedTable> add_alike(std::vector<PackedTable> tables, const Schedule& schedule, Resources& resources) {
  std::vector<PackedTable> result;
  std::map<std::vector<int>, std::size_t> place;
  for (PackedTable& table : tables) {
    std::vector<int> scope;
    for (const Axis& axis : table.shape()) scope.push_back(axis.variable);
    std::sort(scope.begin(), scope.end());
    const auto [known, is_new] = place.emplace(scope, result.size());
    Shape both = table.shape();
    if (!is_new) absorb(both, result[known->second].shape());
    if (is_new || entry_count(both) > thresholds.small_table) {
      result.push_back(std::move(table));
    } else {
      result[known->second] = combine(std::array{result[known->second], table}, kNoVariable, schedule, resources);
    }
  }
  return result;
}

}  // namespace

Buckets::Buckets(std::vector<PackedTable> tables, std::vector<int> order, const Schedule& later, Resources& resources)
    : order_(std::move(order)), buckets_(order_.size()) {
  const int steps = count(order_);
  std::unordered_map<int, int> step_of;
  for (int step = 0; step < steps; ++step) step_of[order_[step]] = step;
  const Schedule schedule = [&](int variable) {
    const auto found = step_of.find(variable);
    return found != step_of.end() ? found->second : steps + later(variable);
  };
  const auto place = [&](PackedTable table) {
    int first = steps;
    for (const Axis& axis : table.shape()) first = std::min(first, schedule(axis.variable));
    (first < steps ? buckets_[first] : remainder_).push_back(std::move(table));
  };
  for (PackedTable& table : tables) place(std::move(table));
  for (int step = 0; step < steps; ++step) {
    if (!buckets_[step].empty()) place(combine(buckets_[step], order_[step], schedule, resources));
  }
  remainder_ = add_alike(std::move(remainder_), schedule, resources);
}

void Buckets::complete(const std::function<Value&(int)>& value_of) const {
  for (int step = count(order_); step-- > 0;) {
    Value& value = value_of(order_[step]);
    value = 0;
    if (buckets_[step].empty()) continue;
    const Shape& shape = buckets_[step].front().shape();
    const auto axis =
        std::find_if(shape.begin(), shape.end(), [&](const Axis& a) { return a.variable == order_[step]; });
    std::pair<Cost, Value> best{kForbidden, 0};
    for (; value < count(axis->class_of); ++value) {
      Cost sum = 0;
      for (const PackedTable& table : buckets_[step]) sum = add(sum, table.at(value_of));
      best = std::min(best, {sum, value});
    }
    value = best.second;
  }
}

}  // namespace mva::core
