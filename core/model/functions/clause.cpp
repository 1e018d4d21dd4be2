#include "model/functions/clause.hpp"

#include <map>

#include "base/thresholds.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

/// Over one or two variables: `entries[0]` where one of the comparisons holds, and else `entries[1]`.
CostTable truth_table(std::span<const Comparison> comparisons, std::vector<int> scope, std::span<const Cost> entries,
                      Expansion& out) {
  CostTable table = out.table_over(std::move(scope));
  std::vector<Value> tuple(table.scope.size());
  const auto number = [&](int v) { return v == Comparison::kNone ? 0 : (*out.numbers[v])[tuple[table.position(v)]]; };
  const auto holds = [&](const Comparison& own) { return own.holds(number(own.x), number(own.y)); };
  for (Cost& entry : table.costs) {
    entry = entries[std::ranges::any_of(comparisons, holds) ? 0 : 1];
    next_tuple(tuple, table.sizes);
  }
  return table;
}

/// A table of the total x - y, which is 1 where one of the comparisons holds.
CostTable on_difference(std::span<const Comparison> comparisons, int x, int y, Expansion& out) {
  const auto [least_x, most_x] = std::ranges::minmax(*out.numbers[x]);
  const auto [least_y, most_y] = std::ranges::minmax(*out.numbers[y]);
  Total total{{out.table_over({x}), out.table_over({y})}, {}};
  std::ranges::transform(*out.numbers[x], total.terms[0].costs.begin(), [l = least_x](Number n) { return n - l; });
  std::ranges::transform(*out.numbers[y], total.terms[1].costs.begin(), [m = most_y](Number n) { return m - n; });
  const Number origin = least_x - most_y;
  std::vector<Cost>& cuts = total.classes.cuts;
  for (const Comparison& own : comparisons) {
    const Number turn = (own.x == x ? -own.gap : own.gap) - origin;
    for (const Number cut : {turn, turn + 1}) {
      if (cut > 0 && cut <= most_x - least_y - origin) cuts.push_back(cut);
    }
  }
  sort_unique(cuts);
  const auto truth = [&](Cost amount) {
    return std::ranges::any_of(comparisons, [&](const Comparison& own) {
      return own.x == x ? own.holds(origin + amount, 0) : own.holds(0, origin + amount);
    });
  };
  std::erase_if(cuts, [&](Cost cut) { return truth(cut) == truth(cut - 1); });
  total.classes.size = count(cuts) + 1;
  CostTable table{{}, {total.classes.size}, {}};
  for (Value value = 0; value < total.classes.size; ++value)
    table.costs.push_back(truth(total.classes.first(value)) ? 1 : 0);
  table.scope = {out.add(std::move(total))};
  return table;
}

}  // namespace

void expand(const Clause& clause, Expansion& out) {
  constexpr std::array<Cost, 2> kOneOrZero{1, 0};
  const auto fits = [&](const std::vector<int>& scope) {
    return out.entries_over(scope) <= std::min(out.room, limits::kTableEntries);
  };
  if (clause.scope.size() <= 1 || (clause.scope.size() == 2 && fits(clause.scope)))
    return out.tables.push_back(truth_table(clause.comparisons, clause.scope, clause.costs, out));
  std::map<std::vector<int>, std::vector<Comparison>> by_scope;
  for (const Comparison& comparison : clause.comparisons) by_scope[variables_of(comparison)].push_back(comparison);
  Total holding{{}, {2, 0, {1}}};
  for (const auto& [scope, comparisons] : by_scope) {
    const bool listed = scope.size() < 2 || out.entries_over(scope) <= thresholds.plain_part ||
                        (out.are_hidden(scope[0], scope[1]) && fits(scope));
    holding.terms.push_back(listed ? truth_table(comparisons, scope, kOneOrZero, out)
                                   : on_difference(comparisons, scope[0], scope[1], out));
  }
  out.tables.push_back({{out.add(std::move(holding))}, {2}, {clause.costs[1], clause.costs[0]}});
}

}  // namespace mva::core
