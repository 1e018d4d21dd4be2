// A function of a sum over a specimen's variables, priced without any of the product's code.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace mva::core::test {

struct SpecimenSum {
  /// weight * x, weight * (x == other), or weight * (x == the variable `other`).
  enum Kind { scaled, matches, agrees, kinds };
  struct Term {
    int kind;
    int weight;
    int variable;
    int other;
  };
  /// The last two look at the even and the odd terms apart.
  enum Shape { at_most, at_least, exactly, step, distance, square, hinge, larger_half, near_halves, shapes };
  /// Further shapes, which read only the terms' variables: that they all differ, a cost unless they do, a cost for each
  /// distinct value, a relation that lists two tuples, and the squares of weights that a dict adds up by value.
  enum Global { all_differ = shapes, cost_of_repeats, distinct_values, two_tuples, squared_tally, globals_end };
  /// See specimen_rule.hpp.
  enum Rule { clause = globals_end, soft_clause, pairs_apart, no_overlap, cumulative };

  static SpecimenSum draw(std::uint64_t seed, const std::vector<int>& sizes, int heaviest);
  /// From what numbers() gave.
  static SpecimenSum of(const std::vector<int>& numbers);
  std::vector<int> numbers() const;
  /// Makes the terms of these variables add up to a constant.
  void cancel(const std::vector<int>& sizes, const std::function<bool(int variable)>& chosen);

  /// Whole, and empty if forbidden.
  std::optional<std::int64_t> cost(const std::vector<int>& values) const;
  std::string python(bool maximise) const;
  /// A predicate or function, and its constraint.
  std::string xcsp(int number, int variables, bool maximise) const;

  int shape = at_most;
  int bound = 0;
  int factor = 1;
  std::vector<Term> terms;
};

}  // namespace mva::core::test
