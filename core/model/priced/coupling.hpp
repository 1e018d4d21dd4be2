// What ties agents together, as linear equations that can be priced.
//
// A coupling is a total or a table that several agents can change. Each has equations that say "supply = use". A total
// has one: its terms add up to its amount. A table has one for each value of each variable that it reads, to which the
// owner supplies 1 while it takes that value, and of which the table uses 1 while its tuple does. A coupling that is
// itself read supplies later ones in the same way. So, whatever the prices of the equations, the cost of an assignment
// is the sum over components and couplings of cost + price * (supply - use), and the sum of their minima is a bound.
#pragma once

#include "base/lists.hpp"
#include "model/functions/total.hpp"

namespace mva::core {

/// What is supplied to one equation.
struct Subtotal {
  int equation = 0;
  Cost amount = 0;
  MVA_FIELDS(equation, amount)

  bool operator==(const Subtotal&) const = default;
};

/// Its state is a total's amount, or the index of a table's tuple.
struct Coupling {
  /// The id of the total that it is or is a term of, and that of its table. Suppliers have smaller keys.
  using Key = std::pair<int, int>;
  static constexpr int kNone = INT32_MAX;

  Key key;
  std::vector<int> sizes;  ///< of a table's scope; empty for a total
  int first_equation = 0;
  Classes classes = {};            ///< of states
  std::vector<Cost> costs = {};    ///< by class; empty where only its equations are known
  Lists<Subtotal> subtotals = {};  ///< by class, if it supplies any
  MVA_FIELDS(key, sizes, first_equation, classes, costs, subtotals)

  bool is_table() const { return !sizes.empty(); }
  int equations() const;
  std::span<const Subtotal> supplies(Value value) const {
    return subtotals.items.empty() ? std::span<const Subtotal>() : subtotals[value];
  }
  /// Calls `visit(equation, amount)` for what it uses in this state.
  template <class Visit>
  void for_each_use(Cost state, Visit&& visit) const {
    if (!is_table()) return visit(first_equation, state);
    int end = first_equation + equations();
    for (int i = count(sizes); i-- > 0; state /= sizes[i])
      visit((end -= sizes[i]) + static_cast<int>(state % sizes[i]), 1);
  }
};

/// In the order of their keys, once arranged.
struct Couplings {
  std::vector<Coupling> all;
  MVA_FIELDS(all)

  int equations() const { return all.empty() ? 0 : all.back().first_equation + all.back().equations(); }
  /// Takes in those of `other` that it lacks, and arranges all. Returns the new numbers of its own equations.
  std::vector<int> merge(Couplings other);
  /// The same with only keys and equations.
  Couplings outline() const;

  /// The cost of all couplings, given what the components supply. It fills in their `states`.
  Cost evaluate(std::vector<Cost> supply, std::vector<Cost>& states) const;
};

}  // namespace mva::core
