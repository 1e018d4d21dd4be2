#include "algorithms/common/neighbourhood.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace mva::core {

Neighbourhood::Neighbourhood(const AgentSetup& setup) : own_(setup.subproblem) {
  std::map<AgentId, std::set<int>> told;
  for (const CostTable& function : own_.shared) {
    for (const int other : function.scope) {
      if (other < own_.own_count) continue;
      std::set<int>& variables = told[setup.skeleton.owner(own_.public_ids[other])];
      for (const int mine : function.scope) {
        if (mine < own_.own_count) variables.insert(mine);
      }
    }
  }
  for (const auto& [a, b] : setup.skeleton.links) {
    if (a == own_.agent || b == own_.agent) told[a == own_.agent ? b : a];
  }
  for (const auto& [agent, variables] : told) {
    agents_.push_back(agent);
    told_.emplace_back(variables.begin(), variables.end());
  }
  for (int v = own_.own_count; v < count(own_.sizes); ++v) numbers_.emplace_back(own_.public_ids[v], v);
  std::sort(numbers_.begin(), numbers_.end());
}

int Neighbourhood::index_of(AgentId neighbour) const {
  return static_cast<int>(std::lower_bound(agents_.begin(), agents_.end(), neighbour) - agents_.begin());
}

std::vector<Binding> Neighbourhood::bindings_for(int neighbour, std::span<const Value> values) const {
  std::vector<Binding> bindings;
  bindings.reserve(told_[neighbour].size());
  for (const int variable : told_[neighbour]) bindings.push_back({own_.public_ids[variable], values[variable]});
  return bindings;
}

int Neighbourhood::number_of(InterfaceId variable) const {
  const auto found = std::lower_bound(numbers_.begin(), numbers_.end(), std::pair(variable, 0));
  if (found == numbers_.end() || found->first != variable) wire::damaged("it names a variable of no neighbour");
  return found->second;
}

bool Neighbourhood::take(std::span<const Binding> bindings, std::span<Value> values) const {
  bool changed = false;
  for (const auto& [variable, value] : bindings) changed |= std::exchange(values[number_of(variable)], value) != value;
  return changed;
}

}  // namespace mva::core
