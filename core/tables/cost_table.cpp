#include "tables/cost_table.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace mva::core {
namespace {

/// The entries at `base` plus one offset from each list, in table order.
std::vector<Cost> gather(const std::vector<Cost>& costs, std::size_t base,
                         const std::vector<std::vector<std::size_t>>& offsets) {
  std::size_t entries = 1;
  for (const auto& list : offsets) entries *= list.size();
  std::vector<Cost> result(entries, static_cast<Cost>(base));
  std::size_t filled = 1;
  for (const auto& list : offsets) {
    for (std::size_t i = filled; i-- > 0;) {
      const Cost from = result[i];
      for (std::size_t k = 0; k < list.size(); ++k) result[i * list.size() + k] = from + static_cast<Cost>(list[k]);
    }
    filled *= list.size();
  }
  for (Cost& entry : result) entry = costs[entry];
  return result;
}

}  // namespace

CostTable CostTable::filled(std::vector<int> scope, std::span<const int> domain_sizes, Cost cost) {
  CostTable table{std::move(scope), {}, {}};
  table.sizes.reserve(table.scope.size());
  for (const int variable : table.scope) table.sizes.push_back(domain_sizes[variable]);
  table.costs.assign(static_cast<std::size_t>(tuple_count(table.sizes)), cost);
  return table;
}

int CostTable::position(int variable) const {
  const auto found = std::find(scope.begin(), scope.end(), variable);
  return found == scope.end() ? -1 : static_cast<int>(found - scope.begin());
}

std::size_t CostTable::stride(int position) const {
  std::size_t result = 1;
  for (int i = position + 1; i < arity(); ++i) result *= sizes[i];
  return result;
}

Cost CostTable::least() const {
  return *std::min_element(costs.begin(), costs.end());
}

bool CostTable::forbids_any() const {
  return std::find(costs.begin(), costs.end(), kForbidden) != costs.end();
}

Cost CostTable::ceiling() const {
  Cost most = 0;
  for (const Cost cost : costs) most = std::max(most, cost < kForbidden ? cost : 0);
  return most;
}

double tuple_count(std::span<const int> sizes) {
  double product = 1;
  for (const int size : sizes) product *= size;
  return product;
}

CostTable table_over(std::span<const CostTable* const> parts) {
  std::map<int, int> sizes;
  for (const CostTable* part : parts) {
    for (int i = 0; i < part->arity(); ++i) sizes[part->scope[i]] = part->sizes[i];
  }
  CostTable table;
  for (const auto& [variable, size] : sizes) table.scope.push_back(variable), table.sizes.push_back(size);
  table.costs.resize(static_cast<std::size_t>(tuple_count(table.sizes)));
  return table;
}

CostTable weighted_sum(std::span<const CostTable* const> parts, std::span<const Cost> weights) {
  CostTable sum = table_over(parts);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Cost weight = weights.empty() ? 1 : weights[i];
    for_each_pair(sum, *parts[i], [&](std::size_t w, std::size_t p) { sum.costs[w] += weight * parts[i]->costs[p]; });
  }
  return sum;
}

CostTable compose(const CostTable& table, std::span<const CostTable* const> values) {
  std::vector<Cost> strides;
  for (int i = 0; i < table.arity(); ++i) strides.push_back(static_cast<Cost>(table.stride(i)));
  CostTable result = weighted_sum(values, strides);
  for (Cost& index : result.costs) index = table.costs[index];
  return result;
}

CostTable identity_table(int variable, int size) {
  CostTable table{{variable}, {size}, std::vector<Cost>(size)};
  std::iota(table.costs.begin(), table.costs.end(), 0);
  return table;
}

void add_into(CostTable& whole, const CostTable& part) {
  for_each_pair(whole, part,
                [&](std::size_t w, std::size_t p) { whole.costs[w] = add(whole.costs[w], part.costs[p]); });
}

void subtract_from(CostTable& whole, const CostTable& part) {
  for_each_pair(whole, part,
                [&](std::size_t w, std::size_t p) { whole.costs[w] = without(whole.costs[w], part.costs[p]); });
}

CostTable marginal(const CostTable& table, const std::vector<int>& kept) {
  CostTable result{kept, {}, {}};
  for (const int variable : kept) result.sizes.push_back(table.sizes[table.position(variable)]);
  result.costs.assign(static_cast<std::size_t>(tuple_count(result.sizes)), kForbidden);
  for_each_pair(table, result,
                [&](std::size_t w, std::size_t p) { result.costs[p] = std::min(result.costs[p], table.costs[w]); });
  return result;
}

CostTable substitute(const CostTable& table, std::span<const Substitution> by) {
  CostTable result;
  std::size_t base = 0;
  std::vector<std::vector<std::size_t>> offsets;
  for (int i = 0; i < table.arity(); ++i) {
    const auto& [variable, old_value] = by[table.scope[i]];
    const std::size_t stride = table.stride(i);
    if (old_value.size() == 1) {
      base += stride * old_value[0];
      continue;
    }
    if (result.position(variable) < 0) {
      result.scope.push_back(variable);
      result.sizes.push_back(count(old_value));
      offsets.emplace_back(old_value.size());
    }
    auto& list = offsets[result.position(variable)];
    for (std::size_t v = 0; v < list.size(); ++v) list[v] += stride * old_value[v];
  }
  result.costs = gather(table.costs, base, offsets);
  return result;
}

CostTable condition(const CostTable& table, int boundary, std::span<const Value> values) {
  CostTable result;
  std::size_t base = 0;
  std::vector<std::vector<std::size_t>> offsets;
  for (int i = 0; i < table.arity(); ++i) {
    const std::size_t stride = table.stride(i);
    if (table.scope[i] < boundary) {
      base += stride * values[table.scope[i]];
      continue;
    }
    result.scope.push_back(table.scope[i] - boundary);
    result.sizes.push_back(table.sizes[i]);
    auto& list = offsets.emplace_back(table.sizes[i]);
    for (std::size_t v = 0; v < list.size(); ++v) list[v] = stride * v;
  }
  result.costs = gather(table.costs, base, offsets);
  return result;
}

Score price(std::span<const CostTable> tables, std::span<const Value> values) {
  Score total;
  for (const CostTable& table : tables) total += Score::of(table.at(values));
  return total;
}

}  // namespace mva::core
