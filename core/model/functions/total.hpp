// A total: a sum of small tables, which functions read like a variable. A scope names total t as ~t.
#pragma once

#include <algorithm>

#include "tables/cost_table.hpp"

namespace mva::core {

/// Maps an amount to one of `size` values. Amounts that no function tells apart share one.
struct Classes {
  int size = 1;
  Cost low = 0;            ///< without cuts, each amount from here on has the next value, up to the last
  std::vector<Cost> cuts;  ///< else: where each value but the first begins
  MVA_FIELDS(size, low, cuts)

  Value of(Cost amount) const {
    if (cuts.empty()) return static_cast<Value>(std::clamp<Cost>(amount - low, 0, size - 1));
    return static_cast<Value>(std::upper_bound(cuts.begin(), cuts.end(), amount) - cuts.begin());
  }
  /// The least amount that has this value.
  Cost first(Value value) const { return value == 0 ? 0 : cuts.empty() ? low + value : cuts[value - 1]; }
};

/// What an amount is in the author's terms. Without a step, the total is one of our own making.
struct AmountScale {
  double origin = 0;
  double step = 0;
  MVA_FIELDS(origin, step)

  double show(Cost amount) const { return origin + step * static_cast<double>(amount); }
};

/// It is read like a variable, whose value is the class of the sum of its terms.
struct Total {
  std::vector<CostTable> terms;  ///< of amounts, which are never forbidden; they may read earlier totals
  Classes classes;
  AmountScale scale = {};
  MVA_FIELDS(terms, classes, scale)

  Cost amount(std::span<const Value> values) const {
    Cost sum = 0;
    for (const CostTable& term : terms) sum += term.at(values);
    return sum;
  }
};

/// The values of all variables, and of the totals that follow from them.
class Valuation {
 public:
  Valuation(std::span<const Value> values, std::span<const Total> totals) : values_(values) {
    for (const Total& total : totals) {
      Cost amount = 0;
      for (const CostTable& term : total.terms) amount += entry_of(term);
      totals_.push_back(total.classes.of(amount));
    }
  }

  Value operator[](int v) const { return v < 0 ? totals_[~v] : values_[v]; }
  Cost entry_of(const CostTable& table) const {
    std::size_t at = 0;
    for (int i = 0; i < table.arity(); ++i) at = at * table.sizes[i] + (*this)[table.scope[i]];
    return table.costs[at];
  }

 private:
  std::span<const Value> values_;
  std::vector<Value> totals_;
};

/// Copies only the totals that these scopes read, directly or not, and numbers them from `first`, in the scopes too.
std::vector<Total> totals_read_by(std::span<std::vector<int>* const> scopes, std::span<const Total> totals, int first);

/// Small tables, perhaps of totals, that add up to some functions.
struct Expansion {
  std::vector<Total> totals;
  std::vector<CostTable> tables;
  double room;  ///< the entries that one function may take, where it has a choice

  /// Returns how scopes name it.
  int add(Total total) {
    totals.push_back(std::move(total));
    return ~(count(totals) - 1);
  }
};

}  // namespace mva::core
