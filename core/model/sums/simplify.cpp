#include "model/sums/simplify.hpp"

#include <numeric>

namespace mva::core {
namespace {

constexpr std::size_t kFewCuts = 8;

/// Marks each value of `variable` whose slice differs from the one before.
void mark_steps(const CostTable& table, int variable, std::vector<bool>& steps) {
  const std::size_t stride = table.stride(table.position(variable));
  for (std::size_t at = 0; at < table.costs.size(); ++at) {
    const std::size_t value = at / stride % steps.size();
    if (value > 0 && table.costs[at] != table.costs[at - stride]) steps[value] = true;
  }
}

void keep_values(CostTable& table, int variable, const std::vector<Value>& kept) {
  const int position = table.position(variable);
  const std::size_t stride = table.stride(position);
  std::vector<Cost> costs;
  for (std::size_t block = 0; block < table.costs.size(); block += stride * table.sizes[position]) {
    for (const Value value : kept)
      costs.insert(costs.end(), &table.costs[block + value * stride], &table.costs[block + value * stride] + stride);
  }
  table.sizes[position] = count(kept);
  table.costs = std::move(costs);
}

void merge_values(Classes& classes, int variable, const std::vector<CostTable*>& readers) {
  std::vector<bool> steps(classes.size);
  for (const CostTable* reader : readers) mark_steps(*reader, variable, steps);
  std::vector<Value> kept{0};
  for (Value value = 1; value < classes.size; ++value) {
    if (steps[value]) kept.push_back(value);
  }
  Classes merged;
  if (kept.size() <= kFewCuts || !classes.cuts.empty()) {
    for (const Value value : std::span(kept).subspan(1)) merged.cuts.push_back(classes.first(value));
  } else {
    const Value first = kept[1] - 1;
    kept.resize(kept.back() - first + 1);
    std::iota(kept.begin(), kept.end(), first);
    merged.low = classes.low + first;
  }
  merged.size = count(kept);
  if (merged.size == classes.size) return;
  for (CostTable* reader : readers) keep_values(*reader, variable, kept);
  classes = std::move(merged);
}

/// Whether the function allows only the greatest total, or else only 0; nothing if it allows more.
std::optional<bool> pinned_at_most(const Total& total, const CostTable& function) {
  if (total.declared) return {};
  if (function.arity() != 1 || total.classes.size != 2 || !function.forbids_any() || function.least() != 0) return {};
  if (function.costs[0] == 0) return total.classes.first(1) == 1 ? std::optional(false) : std::nullopt;
  Cost most = 0;
  for (const CostTable& term : total.terms) most += term.ceiling();
  return total.classes.first(1) == most ? std::optional(true) : std::nullopt;
}

}  // namespace

void simplify_sums(Sums& sums, std::vector<Function>& tables, const Stop& stop) {
  std::vector<std::vector<CostTable*>> readers(sums.totals.size());
  const auto list = [&](CostTable& table) {
    for (const int variable : table.scope) {
      if (variable >= sums.first) readers[variable - sums.first].push_back(&table);
    }
  };
  for (Sums::Reader& function : sums.functions) list(function.table);
  for (Total& total : sums.totals) std::ranges::for_each(total.terms, list);
  for (int at = count(sums.totals); at-- > 0;) {
    stop.check();
    merge_values(sums.totals[at].classes, sums.first + at, readers[at]);
  }

  std::vector<Sums::Reader> kept;
  for (Sums::Reader& function : std::exchange(sums.functions, {})) {
    const int at = std::ranges::max(function.table.scope) - sums.first;
    const auto at_most = readers[at].size() == 1 ? pinned_at_most(sums.totals[at], function.table) : std::nullopt;
    if (!at_most) {
      kept.push_back(std::move(function));
      continue;
    }
    for (CostTable& term : std::exchange(sums.totals[at], {}).terms) {
      const Cost allowed = *at_most ? term.ceiling() : 0;
      for (Cost& cost : term.costs) cost = cost == allowed ? 0 : kForbidden;
      const Cost offset = std::exchange(function.offset, 0);
      const bool plain = term.scope.empty() || std::ranges::max(term.scope) < sums.first;
      plain ? tables.push_back({function.name, std::move(term), offset, function.formula})
            : kept.push_back({function.name, std::move(term), offset, function.formula});
    }
  }
  sums.functions = std::move(kept);
  if (sums.functions.empty()) sums.totals.clear();
}

}  // namespace mva::core
