#include "model/presolved.hpp"

#include <algorithm>
#include <map>

namespace mva::core {
namespace {

/// Functions on the same variables become one. Substitution makes many such.
std::vector<CostTable> add_same_scopes(std::vector<CostTable> tables) {
  std::vector<CostTable> result;
  result.reserve(tables.size());
  std::map<std::vector<int>, std::size_t> place;
  for (CostTable& table : tables) {
    std::vector<int> scope = table.scope;
    std::sort(scope.begin(), scope.end());
    if (const auto [known, is_new] = place.emplace(std::move(scope), result.size()); is_new) {
      result.push_back(std::move(table));
    } else {
      add_into(result[known->second], table);
    }
  }
  return result;
}

}  // namespace

std::optional<std::vector<Value>> implied_values(const CostTable& table, int position) {
  if (table.arity() != 2) return std::nullopt;
  const std::size_t stride = table.stride(position);
  const std::size_t other_stride = table.stride(1 - position);
  std::vector<Value> implied;
  for (Value value = 0; value < table.sizes[position]; ++value) {
    Value only = kNoValue;
    for (Value other = 0; other < table.sizes[1 - position]; ++other) {
      if (table.costs[value * stride + other * other_stride] < kForbidden && std::exchange(only, other) != kNoValue)
        return std::nullopt;
    }
    implied.push_back(std::max(only, 0));  // with none, any will do: the table itself still forbids the pair
  }
  return implied;
}

Presolved::Presolved(const Subproblem& original, const std::vector<std::vector<Value>>& values) : source(&original) {
  Subproblem subproblem{original.agent,  original.interface_count, original.own_count, {}, original.public_ids, {}, {},
                        original.offsets};
  std::vector<std::vector<int>> followers(values.size());
  for (int variable = 0; variable < count(values); ++variable) {
    by.push_back({variable, values[variable]});
    subproblem.sizes.push_back(count(values[variable]));
    followers[variable] = {variable};
  }
  for (const CostTable& function : original.local) {
    if (function.arity() != 2 || !function.forbids_any()) continue;
    const CostTable table = substitute(function, by);
    if (table.arity() != 2) continue;
    // The variable with fewer followers is replaced if it can be, which keeps long chains linear.
    const int first = followers[table.scope[0]].size() >= followers[table.scope[1]].size() ? 0 : 1;
    for (const int position : {first, 1 - first}) {
      const int kept = table.scope[position];
      const int replaced = table.scope[1 - position];
      if (!original.is_private(replaced) || table.sizes[position] > table.sizes[1 - position]) continue;
      const auto implied = implied_values(table, position);
      if (!implied) continue;
      for (const int follower : std::exchange(followers[replaced], {})) {
        std::vector<Value> old_value;
        for (const Value value : *implied) old_value.push_back(by[follower].old_value[value]);
        by[follower] = {kept, std::move(old_value)};
        followers[kept].push_back(follower);
      }
      subproblem.sizes[replaced] = 1;
      break;
    }
  }
  for (const CostTable& table : original.local) subproblem.local.push_back(substitute(table, by));
  subproblem.local = add_same_scopes(std::move(subproblem.local));
  // Who counts a shared function depends on its whole scope, so its one-value variables stay in it.
  for (const CostTable& table : original.shared) {
    CostTable& reduced = subproblem.shared.emplace_back(substitute(table, by));
    reduced.scope = table.scope;
    reduced.sizes.clear();
    for (const int variable : table.scope) reduced.sizes.push_back(subproblem.sizes[variable]);
  }
  // Often there is nothing to remove, and a second copy would only take memory.
  const bool same = subproblem.sizes == original.sizes && std::ranges::count(original.sizes, 1) == 0 &&
                    subproblem.local.size() == original.local.size();
  same ? by.clear() : static_cast<void>(changed = std::move(subproblem));
}

std::vector<Value> Presolved::restore(std::span<const Value> reduced) const {
  if (by.empty()) return {reduced.begin(), reduced.begin() + source->own_count};
  std::vector<Value> values(source->own_count);
  for (int v = 0; v < source->own_count; ++v) values[v] = by[v].old_value[reduced[by[v].variable]];
  return values;
}

std::vector<Value> Presolved::approximate(std::span<const Value> original) const {
  std::vector<Value> values(source->own_count);
  for (int v = 0; v < source->own_count; ++v) {
    if (by.empty()) {
      values[v] = std::max(original[v], 0);  // an auxiliary variable may have none
      continue;
    }
    const std::vector<Value>& left = by[v].old_value;
    const auto found = std::find(left.begin(), left.end(), original[v]);
    if (by[v].variable == v && found != left.end()) values[v] = static_cast<Value>(found - left.begin());
  }
  return values;
}

}  // namespace mva::core
