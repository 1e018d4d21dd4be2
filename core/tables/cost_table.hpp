#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/index.hpp"
#include "tables/cost.hpp"

namespace mva::core {

/// A cost function as a plain dense table. The last variable of the scope changes fastest; no variable appears twice.
/// What the numbers of the scope stand for is up to whoever holds the table.
struct CostTable {
  std::vector<int> scope;
  std::vector<int> sizes;
  std::vector<Cost> costs;
  MVA_FIELDS(scope, sizes, costs)

  /// `domain_sizes` is indexed by variable.
  static CostTable filled(std::vector<int> scope, std::span<const int> domain_sizes, Cost cost);

  int arity() const { return count(scope); }
  /// Where `variable` stands in the scope, or -1.
  int position(int variable) const;
  std::size_t stride(int position) const;

  /// `values` is indexed by variable.
  std::size_t index(std::span<const Value> values) const {
    std::size_t at = 0;
    for (std::size_t i = 0; i < scope.size(); ++i) at = at * sizes[i] + values[scope[i]];
    return at;
  }
  Cost at(std::span<const Value> values) const { return costs[index(values)]; }

  Cost least() const;
  /// The largest cost that is not forbidden, or 0.
  Cost ceiling() const;
  bool forbids_any() const;
};

/// The number of tuples over domains of these sizes, as a double so that it cannot wrap.
double tuple_count(std::span<const int> sizes);

/// Steps to the next tuple in table order; returns false after the last.
inline bool next_tuple(std::span<Value> tuple, std::span<const int> sizes) {
  for (std::size_t i = tuple.size(); i-- > 0;) {
    if (++tuple[i] < sizes[i]) return true;
    tuple[i] = 0;
  }
  return false;
}

/// Calls `visit(index in whole, index in part)` for every entry of `whole`, whose scope contains that of `part`.
template <class Visit>
void for_each_pair(const CostTable& whole, const CostTable& part, Visit&& visit) {
  if (whole.scope.empty()) return visit(std::size_t{0}, std::size_t{0});
  const int last = whole.arity() - 1;
  std::vector<std::size_t> strides(whole.arity());
  for (int i = 0; i < part.arity(); ++i) strides[whole.position(part.scope[i])] = part.stride(i);
  std::vector<Value> tuple(last);
  const std::size_t run = whole.sizes[last];
  const std::size_t step = strides[last];
  for (std::size_t at = 0, from = 0; at < whole.costs.size(); at += run) {
    for (std::size_t k = 0; k < run; ++k) visit(at + k, from + k * step);
    for (int i = last; i-- > 0;) {
      from += strides[i];
      if (++tuple[i] < whole.sizes[i]) break;
      from -= strides[i] * tuple[i];
      tuple[i] = 0;
    }
  }
}

/// A table of zeros over all that the parts read, in increasing order.
CostTable table_over(std::span<const CostTable* const> parts);
/// The sum of tables of amounts, none of which is forbidden. Each counts as often as its weight says, if there are any.
CostTable weighted_sum(std::span<const CostTable* const> parts, std::span<const Cost> weights = {});
/// The same function, where the value at each position of its scope is given by a table.
CostTable compose(const CostTable& table, std::span<const CostTable* const> values);
/// The table whose entries are the variable's values.
CostTable identity_table(int variable, int size);

void add_into(CostTable& whole, const CostTable& part);
void subtract_from(CostTable& whole, const CostTable& part);
/// The least cost for each tuple of `kept`, a subset of the scope.
CostTable marginal(const CostTable& table, const std::vector<int>& kept);

/// "Where the table has this variable, read `variable`, whose value v stands for the old value `old_value[v]`."
struct Substitution {
  int variable = -1;
  std::vector<Value> old_value;
  MVA_FIELDS(variable, old_value)
};

/// Renames, restricts and merges variables. `by` is indexed by old variable; one that is left a single value
/// disappears.
CostTable substitute(const CostTable& table, std::span<const Substitution> by);
/// Fixes the variables below `boundary` to `values`, and numbers the others from 0.
CostTable condition(const CostTable& table, int boundary, std::span<const Value> values);

Score price(std::span<const CostTable> tables, std::span<const Value> values);

}  // namespace mva::core
