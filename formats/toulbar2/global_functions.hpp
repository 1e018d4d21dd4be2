// The global cost functions of toulbar2 that are read, as totals and tables. WCSP and CFN spell their parameters apart.
#pragma once

#include "model/builder.hpp"

namespace mva::core::toulbar2 {

enum class GlobalKind { knapsack, knapsack_of_values, knapsack_of_triples, clique, all_different, soft_all_different };

/// Refuses any other by name.
GlobalKind global_named(std::string_view type, Place place);

inline constexpr Cost kLargestWeight = 1'000'000'000'000'000;

/// The weights of the values that are taken must add up to the capacity or more.
struct Knapsack {
  struct Item {
    int variable;
    Value value;
    Cost weight;
  };
  Cost capacity;
  std::vector<Item> items;
};

/// Fails unless the variable has two values.
Knapsack::Item boolean_item(const Variable& own, int variable, Cost weight, Place place);
void add_knapsack(ProblemBuilder& builder, const std::string& name, const Knapsack& knapsack, Place place);

/// Values are equal if their names are. Those at the `excepted` positions may repeat.
void add_all_different(ProblemBuilder& builder, const std::string& name, std::span<const int> scope,
                       std::span<const Value> excepted, Place place);
[[noreturn]] void refuse_value_costs(Place place);

/// How often a value that n variables take is paid for: n - 1 times, once for each pair, once, or (n - 1)^2 times.
enum class Metric { variables, pairs, values, squares };
Metric metric_named(std::string_view word, Place place);

/// Values are equal if their positions are.
struct SoftAllDifferent {
  std::vector<int> scope;
  Metric metric;
  Amount each;
};

/// A cost whose size reaches `forbidden`, in the finest units, is forbidden.
void add_soft_all_different(ProblemBuilder& builder, const std::string& name, const SoftAllDifferent& function,
                            Wide forbidden, Place place);

inline Wide in_finest_units(Amount amount) {
  return Wide{amount.units} * power_of_ten(kMostDecimals - amount.decimals);
}

}  // namespace mva::core::toulbar2
