#include "local_solvers/row_solver.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace mva::core {

double Component::bits() const {
  double total = 0;
  for (const int size : private_sizes()) total += std::log2(size);
  return total;
}

std::vector<CostTable> Component::conditioned(std::span<const Value> values) const {
  std::vector<CostTable> tables;
  tables.reserve(functions.size());
  for (const CostTable& function : functions) tables.push_back(condition(function, boundary, values));
  return tables;
}

Component Component::row_problem(std::span<const Value> values) const {
  return {{sizes.begin() + boundary, sizes.end()}, 0, conditioned(values)};
}

int threads_per_row(std::span<const Row> rows, const Resources& resources) {
  return (resources.threads.count() + count(rows) - 1) / std::max(count(rows), 1);
}

std::vector<int> Component::connected_order() const {
  std::vector<std::vector<int>> neighbours(sizes.size());
  for (const CostTable& function : functions) {
    for (const int variable : function.scope)
      neighbours[variable].insert(neighbours[variable].end(), function.scope.begin(), function.scope.end());
  }
  // A link to a placed variable counts four times as much as one to a variable that is still to come.
  std::vector<int> pull(sizes.size());
  std::set<std::pair<int, int>> waiting;
  const auto place = [&](int variable) {
    for (const int other : neighbours[variable]) {
      if (waiting.erase({-pull[other], other}) > 0) waiting.emplace(-(pull[other] += 3), other);
    }
  };
  for (int variable = boundary; variable < count(sizes); ++variable) {
    pull[variable] = count(neighbours[variable]) / 2;
    waiting.emplace(-pull[variable], variable);
  }
  for (int variable = 0; variable < boundary; ++variable) place(variable);
  std::vector<int> order;
  while (!waiting.empty()) {
    order.push_back(waiting.extract(waiting.begin()).value().second);
    place(order.back());
  }
  return order;
}

void Row::offer(const Component& component, std::span<const Value> private_values) {
  std::vector<Value> other = values;
  std::copy(private_values.begin(), private_values.end(), other.begin() + component.boundary);
  if (const Score priced = price(component.functions, other); priced < score) {
    score = priced;
    values = std::move(other);
  }
}

}  // namespace mva::core
