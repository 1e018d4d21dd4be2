#include "model/subproblem.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {
namespace {

template <class T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Gives a part its variables and its functions. `local_of` is scratch space, all -1 before and after.
void fill_part(Part& part, const Problem& problem, const std::vector<int>& functions,
               const std::vector<InterfaceId>& public_ids, std::vector<int>& local_of, const Stop& stop) {
  Subproblem& own = part.subproblem;
  const auto privates =
      std::stable_partition(part.positions.begin(), part.positions.end(), [&](int v) { return public_ids[v].valid(); });
  own.interface_count = static_cast<int>(privates - part.positions.begin());
  own.own_count = count(part.positions);
  std::vector<int> known;
  const auto number = [&](int variable) {
    if (local_of[variable] < 0) {
      local_of[variable] = count(known);
      known.push_back(variable);
      own.sizes.push_back(problem.variables[variable].size());
      own.public_ids.push_back(public_ids[variable]);
    }
    return local_of[variable];
  };
  for (const int variable : part.positions) {
    number(variable);
    part.variables.push_back(problem.variables[variable]);
  }
  for (const int index : functions) {
    stop.check();
    CostTable table = problem.functions[index].table;
    for (int& variable : table.scope) variable = number(variable);
    const bool shared = std::any_of(table.scope.begin(), table.scope.end(), [&](int v) { return v >= own.own_count; });
    (shared ? own.shared : own.local).push_back(std::move(table));
  }
  for (const int variable : known) local_of[variable] = -1;
}

}  // namespace

std::vector<std::vector<AgentId>> Skeleton::neighbours() const {
  std::vector<std::vector<AgentId>> result(agents.size());
  for (const auto& scope : scopes) {
    for (const InterfaceId a : scope) {
      for (const InterfaceId b : scope) {
        if (owner(a) != owner(b)) result[owner(a)].push_back(owner(b));
      }
    }
  }
  for (auto& list : result) sort_unique(list);
  return result;
}

bool Subproblem::is_first_in(const CostTable& function, const Skeleton& skeleton) const {
  return std::none_of(function.scope.begin(), function.scope.end(),
                      [&](int v) { return skeleton.owner(public_ids[v]) < agent; });
}

Groups::Groups(const Skeleton& skeleton) : of_agent(skeleton.agents.size(), -1) {
  const auto neighbours = skeleton.neighbours();
  for (int first = 0; first < count(of_agent); ++first) {
    if (of_agent[first] >= 0) continue;
    of_agent[first] = count(members);
    std::vector<AgentId>& group = members.emplace_back(1, AgentId(first));
    for (std::size_t next = 0; next < group.size(); ++next) {
      for (const AgentId other : neighbours[group[next]]) {
        if (std::exchange(of_agent[other], of_agent[first]) < 0) group.push_back(other);
      }
    }
  }
}

Decomposed decompose(const Problem& problem, const Stop& stop) {
  Decomposed result{
      {problem.name, problem.scale, problem.agents, problem.agents, std::vector<int>(problem.agents.size()), {}, {}},
      std::vector<Part>(problem.agents.size())};
  Skeleton& skeleton = result.skeleton;
  std::iota(skeleton.party_of.begin(), skeleton.party_of.end(), 0);

  std::vector<std::vector<int>> functions_of(problem.agents.size());
  std::vector<int> shared;
  std::vector<InterfaceId> public_ids(problem.variables.size());
  std::vector<AgentId> owners;
  for (int index = 0; index < count(problem.functions); ++index) {
    const std::vector<int>& scope = problem.functions[index].table.scope;
    owners.clear();
    for (const int variable : scope) owners.push_back(problem.variables[variable].owner);
    if (owners.empty()) owners.emplace_back(0);
    sort_unique(owners);
    for (const AgentId owner : owners) functions_of[owner].push_back(index);
    if (owners.size() == 1) continue;
    shared.push_back(index);
    for (const int variable : scope) public_ids[variable] = InterfaceId(0);
  }
  for (int variable = 0; variable < count(problem.variables); ++variable) {
    result.parts[problem.variables[variable].owner].positions.push_back(variable);
    if (!public_ids[variable].valid()) continue;
    public_ids[variable] = InterfaceId(skeleton.variables.size());
    skeleton.variables.push_back(problem.variables[variable]);
  }
  for (const int index : shared) {
    auto& scope = skeleton.scopes.emplace_back();
    for (const int variable : problem.functions[index].table.scope) scope.push_back(public_ids[variable]);
  }
  std::vector<int> local_of(problem.variables.size(), -1);
  for (int agent = 0; agent < count(problem.agents); ++agent) {
    result.parts[agent].subproblem.agent = AgentId(agent);
    fill_part(result.parts[agent], problem, functions_of[agent], public_ids, local_of, stop);
  }
  return result;
}

bool counts(const Subproblem& subproblem, const CostTable& shared, const Skeleton& skeleton,
            std::span<const int> position) {
  int first = INT32_MAX;
  for (const int variable : shared.scope)
    first = std::min(first, position[skeleton.owner(subproblem.public_ids[variable])]);
  return first == position[subproblem.agent];
}

}  // namespace mva::core
