// A sum over many variables, kept without a table.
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

/// It is read like a variable, whose value is the class of the sum of its terms.
struct Total {
  std::vector<CostTable> terms;  ///< of amounts, which are never forbidden; they may read earlier totals
  Classes classes;
  MVA_FIELDS(terms, classes)

  Cost amount(std::span<const Value> values) const {
    Cost sum = 0;
    for (const CostTable& term : terms) sum += term.at(values);
    return sum;
  }
};

}  // namespace mva::core
