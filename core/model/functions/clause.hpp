// A disjunction of comparisons, such as "a ends before b starts, or b before a, or their rooms differ".
#pragma once

#include "model/functions/comparison.hpp"

namespace mva::core {

struct Clause {
  std::vector<Comparison> comparisons;
  std::vector<int> scope = {};
  std::vector<Cost> costs = {0, kForbidden};  ///< if one of them holds, which is never dearer, and otherwise
  MVA_FIELDS(comparisons, scope, costs)

  static Clause of(std::vector<Comparison> comparisons) {
    Clause clause{std::move(comparisons)};
    clause.scope = variables_of(clause);
    return clause;
  }
  bool is_hard() const { return costs[1] >= kForbidden; }
  template <class Visit>
  void for_each_variable(Visit&& visit) {
    for (Comparison& comparison : comparisons) comparison.for_each_variable(visit);
  }
};

inline Cost price(const Clause& clause, const Valuation& values) {
  const auto holds = [&](const Comparison& comparison) { return comparison.holds(values); };
  return clause.costs[std::ranges::any_of(clause.comparisons, holds) ? 0 : 1];
}

/// One table if it has two variables. Else a total for each variable or pair that it compares.
void expand(const Clause& clause, Expansion& out);

}  // namespace mva::core
