#pragma once

#include "base/random.hpp"
#include "local_solvers/row_solver.hpp"

namespace mva::core::test {

/// Scales a number of cases by MVA_TEST_EFFORT, which slow builds lower and a long hunt raises.
int cases(int normally);

struct ComponentRecipe {
  int boundary = 2;
  int privates = 5;
  int largest_domain = 4;
  int largest_arity = 3;
  int functions = 10;
  double forbidden = 0.1;
  Cost largest_cost = 100;
};

CostTable random_table(Random& random, std::vector<int> scope, std::span<const int> sizes, Cost largest_cost,
                       double forbidden);
Component random_component(Random& random, const ComponentRecipe& recipe);
/// Every row, unsolved, with zeros as its guess.
std::vector<Row> rows_of(const Component& component);
Cost brute_force(const Component& component, std::vector<Value> row);

}  // namespace mva::core::test
