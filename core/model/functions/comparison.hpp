// A comparison of two variables as the numbers that they stand for. Its size does not grow with their domains.
#pragma once

#include <compare>
#include <vector>

#include "model/functions/total.hpp"

namespace mva::core {

/// x + gap <= y, or == or !=. A side without a variable is 0.
struct Comparison {
  enum class Relation : std::uint8_t { at_most, equal, unequal };
  static constexpr int kNone = -1;

  int x = kNone;
  Number gap = 0;
  Relation relation = Relation::at_most;
  int y = kNone;
  MVA_FIELDS(x, gap, relation, y)

  static Comparison is(int variable, Number number) { return {variable, -number, Relation::equal, kNone}; }
  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm of clang-tidy 14
  auto operator<=>(const Comparison&) const = default;

  bool is_binary() const { return x != kNone && y != kNone; }
  bool is_order() const { return is_binary() && relation == Relation::at_most; }
  /// Of one that is not binary.
  int variable() const { return std::max(x, y); }
  bool holds(Number of_x, Number of_y) const {
    return relation == Relation::at_most ? of_x + gap <= of_y : (of_x + gap == of_y) == (relation == Relation::equal);
  }
  bool holds_for(Number of_variable) const { return x == kNone ? holds(0, of_variable) : holds(of_variable, 0); }
  bool holds(const Valuation& values) const {
    return holds(x == kNone ? 0 : values.number(x), y == kNone ? 0 : values.number(y));
  }
  Comparison negated() const {
    if (relation == Relation::at_most) return {y, 1 - gap, relation, x};
    return {x, gap, relation == Relation::equal ? Relation::unequal : Relation::equal, y};
  }
  template <class Visit>
  void for_each_variable(Visit&& visit) {
    if (x != kNone) visit(x);
    if (y != kNone) visit(y);
  }
};

/// All that a clause or a resource reads, in increasing order.
template <class Kind>
std::vector<int> variables_of(Kind kind) {
  std::vector<int> scope;
  kind.for_each_variable([&](int variable) { scope.push_back(variable); });
  sort_unique(scope);
  return scope;
}

}  // namespace mva::core
