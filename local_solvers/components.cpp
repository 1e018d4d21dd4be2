#include "local_solvers/components.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {

std::vector<std::vector<const CostTable*>> group_functions(const Subproblem& subproblem,
                                                           std::vector<const CostTable*>& direct) {
  std::vector<int> parent(subproblem.own_count);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int v) {
    while (parent[v] != v) v = parent[v] = parent[parent[v]];
    return v;
  };
  // Private variables are numbered last.
  const auto last_of = [](const CostTable& table) {
    return table.scope.empty() ? -1 : *std::max_element(table.scope.begin(), table.scope.end());
  };
  for (const CostTable& table : subproblem.local) {
    for (const int variable : table.scope) {
      if (subproblem.is_private(variable)) parent[root(variable)] = root(last_of(table));
    }
  }
  std::vector<std::vector<const CostTable*>> groups(subproblem.own_count);
  for (const CostTable& table : subproblem.local)
    (subproblem.is_private(last_of(table)) ? groups[root(last_of(table))] : direct).push_back(&table);
  std::erase_if(groups, [](const auto& group) { return group.empty(); });
  return groups;
}

Component component_of(const Subproblem& subproblem, const std::vector<const CostTable*>& group,
                       std::vector<int>& variables) {
  for (const CostTable* table : group) variables.insert(variables.end(), table->scope.begin(), table->scope.end());
  sort_unique(variables);
  const auto number = [&](int variable) {
    return static_cast<int>(std::lower_bound(variables.begin(), variables.end(), variable) - variables.begin());
  };
  Component component{{}, number(subproblem.interface_count), {}};
  for (const int variable : variables) component.sizes.push_back(subproblem.sizes[variable]);
  component.functions.reserve(group.size());
  for (const CostTable* table : group) {
    for (int& variable : component.functions.emplace_back(*table).scope) variable = number(variable);
  }
  return component;
}

}  // namespace mva::core
