// A total: a sum of small tables, which functions read like a variable. A scope names total t as ~t.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>

#include <string>
#include "base/lists.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

/// What a value stands for in a clause or a resource; see numbers.hpp.
using Number = std::int64_t;
/// By value. The variables of one domain share them.
using Numbers = std::shared_ptr<const std::vector<Number>>;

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

struct Label;
/// Of a total that parties add to.
struct Declaration {
  std::string name;
  int number = 0;                                    ///< in their agreement
  std::shared_ptr<const std::vector<Label>> values;  ///< by amount
};

/// It is read like a variable, whose value is the class of the sum of its terms.
struct Total {
  std::vector<CostTable> terms;  ///< of amounts, which are never forbidden; they may read earlier totals
  Classes classes;
  AmountScale scale = {};
  /// A view leaves the terms of such a total as they are, since some may only stand in for another party's.
  std::shared_ptr<const Declaration> declared = nullptr;
  /// By term, where no formula says it: its amount when it adds nothing in the author's terms. Negative if it has none.
  std::vector<Cost> idle = {};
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
  Valuation(std::span<const Value> values, std::span<const Total> totals, std::span<const Numbers> numbers = {})
      : values_(values), numbers_(numbers) {
    for (const Total& total : totals) {
      Cost amount = 0;
      for (const CostTable& term : total.terms) amount += entry_of(term);
      totals_.push_back(total.classes.of(amount));
    }
  }

  Value operator[](int v) const { return v < 0 ? totals_[~v] : values_[v]; }
  Number number(int variable) const { return (*numbers_[variable])[values_[variable]]; }
  Cost entry_of(const CostTable& table) const {
    std::size_t at = 0;
    for (int i = 0; i < table.arity(); ++i) at = at * table.sizes[i] + (*this)[table.scope[i]];
    return table.costs[at];
  }

 private:
  std::span<const Value> values_;
  std::span<const Numbers> numbers_;
  std::vector<Value> totals_;
};

/// Copies only the totals that these scopes read, directly or not, and numbers them from `first`, in the scopes too.
std::vector<Total> totals_read_by(std::span<std::vector<int>* const> scopes, std::span<const Total> totals, int first);

/// Small tables, perhaps of totals, that add up to some functions.
struct Expansion {
  std::vector<Total> totals;
  std::vector<CostTable> tables;
  double room;  ///< the entries that one function may take, where it has a choice
  // For clauses and resources.
  std::span<const Numbers> numbers = {};
  std::function<bool(int, int)> are_hidden = nullptr;   ///< from each other, so that only a table makes both public
  std::function<void(double entries)> spend = nullptr;  ///< throws if a table of this size is one too many
  bool by_time = false;                                 ///< resources become totals, which can be priced

  double entries_over(std::span<const int> variables) const;
  /// Of zeros. The variables must have numbers.
  CostTable table_over(std::vector<int> variables) const;
  /// Returns how scopes name it.
  int add(Total total) {
    totals.push_back(std::move(total));
    return ~(count(totals) - 1);
  }
};

}  // namespace mva::core
