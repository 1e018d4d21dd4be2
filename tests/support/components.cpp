#include "support/components.hpp"

#include <algorithm>
#include <cstdlib>

namespace mva::core::test {

int cases(int normally) {
  const char* effort = std::getenv("MVA_TEST_EFFORT");
  return std::max(1, static_cast<int>(normally * (effort != nullptr ? std::atof(effort) : 1)));
}

CostTable random_table(Random& random, std::vector<int> scope, std::span<const int> sizes, Cost largest_cost,
                       double forbidden) {
  CostTable table = CostTable::filled(std::move(scope), sizes, 0);
  for (Cost& cost : table.costs)
    cost =
        random.unit() < forbidden ? kForbidden : static_cast<Cost>(random.unit() * static_cast<double>(largest_cost));
  if (table.arity() > 0 && random.below(2) == 0) {  // two values that the table cannot tell apart
    const int axis = random.below(table.arity());
    const std::size_t run = table.stride(axis);
    const std::size_t period = run * table.sizes[axis];
    for (std::size_t at = 0; at < table.costs.size() && period > 2 * run; at += period)
      std::copy_n(&table.costs[at], run, &table.costs[at + period - run]);
  }
  return table;
}

Component random_component(Random& random, const ComponentRecipe& recipe) {
  Component component{{}, recipe.boundary, {}};
  const int variables = recipe.boundary + recipe.privates;
  for (int v = 0; v < variables; ++v) component.sizes.push_back(std::max(1, recipe.largest_domain - random.below(3)));
  for (int f = 0; f < std::max(recipe.functions, recipe.privates); ++f) {
    std::vector<int> scope{recipe.boundary + f % recipe.privates};
    for (int more = recipe.largest_arity - 1 - random.below(recipe.largest_arity) / 2; more > 0; --more) {
      if (const int other = random.below(variables); std::find(scope.begin(), scope.end(), other) == scope.end())
        scope.push_back(other);
    }
    random.shuffle(scope);
    component.functions.push_back(random_table(random, scope, component.sizes, recipe.largest_cost, recipe.forbidden));
  }
  return component;
}

std::vector<Row> rows_of(const Component& component) {
  std::vector<Row> rows;
  std::vector<Value> values(component.sizes.size());
  do {
    rows.push_back({values, price(component.functions, values)});
  } while (next_tuple(std::span(values).first(component.boundary), component.sizes));
  return rows;
}

Cost brute_force(const Component& component, std::vector<Value> row) {
  const std::span<Value> privates = std::span(row).subspan(component.boundary);
  std::fill(privates.begin(), privates.end(), 0);
  Cost best = kForbidden;
  do {
    best = std::min(best, price(component.functions, row).exact());
  } while (next_tuple(privates, component.private_sizes()));
  return best;
}

}  // namespace mva::core::test
