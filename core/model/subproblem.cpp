#include "model/subproblem.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {
namespace {

/// Gives a part its variables and its functions. `local_of` is scratch space, all -1 before and after.
void fill_part(Part& part, const TableView& view, std::span<const int> functions, std::span<const int> sizes,
               const std::vector<InterfaceId>& public_ids, std::vector<int>& local_of, const Stop& stop) {
  const Problem& problem = view.tables();
  Subproblem& own = part.subproblem;
  const auto privates =
      std::stable_partition(part.positions.begin(), part.positions.end(), [&](int v) { return public_ids[v].valid(); });
  own.interface_count = static_cast<int>(privates - part.positions.begin());
  own.own_count = count(part.positions);
  thread_local std::vector<int> known;
  known.clear();
  const auto number = [&](int variable) {
    if (local_of[variable] < 0) {
      local_of[variable] = count(known);
      known.push_back(variable);
    }
    return local_of[variable];
  };
  for (const int variable : part.positions) {
    number(variable);
    part.variables.push_back(problem.variables[variable]);
  }
  for (const int index : functions) std::ranges::for_each(problem.functions[index].table().scope, number);
  const auto is_shared = [&](int index) {
    return std::ranges::any_of(problem.functions[index].table().scope,
                               [&](int v) { return local_of[v] >= own.own_count; });
  };
  const std::size_t shared = std::ranges::count_if(functions, is_shared);
  own.shared.reserve(shared);
  if (std::ranges::any_of(functions, [&](int index) { return problem.functions[index].offset != 0; }))
    own.offsets.resize(shared + 1);
  for (const int index : functions) {
    stop.check();
    const bool local = !is_shared(index);
    if (!own.offsets.empty()) own.offsets[local ? shared : own.shared.size()] += problem.functions[index].offset;
    CostTable& table = (local ? own.local : own.shared).emplace_back(problem.functions[index].table());
    for (int& variable : table.scope) variable = local_of[variable];
    if (!view.keeps_sources) continue;
    const bool is_plain = index < count(view.plain_tables());
    (local ? part.local_keys : part.shared_keys).push_back(is_plain ? key_of(problem.functions[index].name) : 0);
  }
  own.sizes.reserve(known.size());
  own.public_ids.reserve(known.size());
  for (const int variable : known) {
    own.sizes.push_back(sizes[variable]);
    own.public_ids.push_back(public_ids[variable]);
    local_of[variable] = -1;
  }
}

/// A rule between agents joins their variables directly, as its table would. Only a choice of two that is not compared
/// with another agent's stays private, since a subtotal would tell as much.
void mark_public(const Rules& rules, const Problem& problem, std::vector<InterfaceId>& public_ids) {
  const auto owner = [&](int v) { return problem.variables[v].owner; };
  const auto mark_wide = [&](const std::vector<int>& scope) {
    if (std::ranges::all_of(scope, [&](int v) { return owner(v) == owner(scope[0]); })) return false;
    for (const int v : scope) {
      if (problem.variables[v].size() > 2 || scope.size() == 2) public_ids[v] = InterfaceId(0);
    }
    return true;
  };
  for (const Resource* resource : rules.resources) mark_wide(resource->scope);
  for (const Clause* clause : rules.clauses) {
    if (!mark_wide(clause->scope)) continue;
    for (const Comparison& own : clause->comparisons) {
      if (own.is_binary() && owner(own.x) != owner(own.y)) public_ids[own.x] = public_ids[own.y] = InterfaceId(0);
    }
  }
}

/// With many small agents, most of the time would go to waiting for the memory.
void prefetch_ahead(const Problem& problem, const Lists<int>& functions_of, int agent) {
  if (agent + 2 >= count(functions_of)) return;
  for (const int index : functions_of[agent + 2]) {
    __builtin_prefetch(&problem.functions[index].kind);
    __builtin_prefetch(&problem.functions[index].offset);
  }
  for (const int index : functions_of[agent + 1]) {
    const CostTable& table = problem.functions[index].table();
    for (const void* data : std::initializer_list<const void*>{table.scope.data(), table.sizes.data(),
                                                               table.costs.data(), &table.costs.back()})
      __builtin_prefetch(data);
  }
}

}  // namespace

Lists<AgentId> Skeleton::neighbours() const {
  std::vector<AgentId> owners;
  for (const Variable& variable : variables) owners.push_back(variable.owner);
  const auto repeated = Lists<AgentId>::gather(count(agents), [&](auto&& list) {
    for (const auto& [a, b] : links) list(a, b), list(b, a);
    for (const auto& scope : scopes) {
      for (const InterfaceId a : scope) {
        for (const InterfaceId b : scope) {
          if (owners[a] != owners[b]) list(owners[a], owners[b]);
        }
      }
    }
  });
  Lists<AgentId> result;
  for (int agent = 0; agent < count(agents); ++agent) {
    owners.assign(repeated[agent].begin(), repeated[agent].end());
    sort_unique(owners);
    result.add(owners);
  }
  return result;
}

bool Subproblem::is_first_in(const CostTable& function, const Skeleton& skeleton) const {
  return std::none_of(function.scope.begin(), function.scope.end(),
                      [&](int v) { return skeleton.owner(public_ids[v]) < agent; });
}

Groups::Groups(const Skeleton& skeleton) : of_agent(skeleton.agents.size(), -1) {
  const auto neighbours = skeleton.neighbours();
  const auto joined = Lists<AgentId>::gather(count(of_agent), [&](auto&& list) {
    for (const std::vector<AgentId>& agents : skeleton.joined_by_sums) {
      for (const AgentId agent : agents) list(agent, agents[0]), list(agents[0], agent);
    }
  });
  for (int first = 0; first < count(of_agent); ++first) {
    if (of_agent[first] >= 0) continue;
    of_agent[first] = count(members);
    std::vector<AgentId>& group = members.emplace_back(1, AgentId(first));
    for (std::size_t next = 0; next < group.size(); ++next) {
      for (const auto& others : {neighbours[group[next]], joined[group[next]]}) {
        for (const AgentId other : others) {
          if (std::exchange(of_agent[other], of_agent[first]) < 0) group.push_back(other);
        }
      }
    }
  }
}

void connect_groups(Skeleton& skeleton) {
  if (skeleton.sums == SumForm::sums_only || skeleton.joined_by_sums.empty()) return;
  const Groups groups(skeleton);
  auto joined = std::exchange(skeleton.joined_by_sums, {});
  const Groups by_functions(skeleton);
  skeleton.joined_by_sums = std::move(joined);
  for (const std::vector<AgentId>& members : by_functions.members) {
    const AgentId first = groups.members[groups.of_agent[members[0]]][0];
    if (first != members[0]) skeleton.links.emplace_back(first, members[0]);
  }
}

Decomposed decompose(const TableView& view, const Stop& stop) {
  const Problem& problem = view.tables();
  Decomposed result{
      {problem.name, problem.scale, problem.agents, problem.agents, std::vector<int>(problem.agents.size()), {}, {}},
      std::vector<Part>(problem.agents.size())};
  Skeleton& skeleton = result.skeleton;
  skeleton.restricted = problem.restricted;
  std::iota(skeleton.party_of.begin(), skeleton.party_of.end(), 0);

  std::vector<AgentId> owner_of;
  for (const Variable& variable : problem.variables) owner_of.push_back(variable.owner);
  Lists<AgentId> holders;
  std::vector<int> shared;
  std::vector<InterfaceId> public_ids(problem.variables.size());
  std::vector<AgentId> owners;
  for (int index = 0; index < count(problem.functions); ++index) {
    const std::vector<int>& scope = problem.functions[index].table().scope;
    owners.clear();
    for (const int variable : scope) owners.push_back(owner_of[variable]);
    if (owners.empty()) owners.emplace_back(0);
    sort_unique(owners);
    holders.add(owners);
    if (owners.size() == 1) continue;
    shared.push_back(index);
    for (const int variable : scope) public_ids[variable] = InterfaceId(0);
  }
  mark_public(view.rules, problem, public_ids);
  for (int variable = 0; variable < count(problem.variables); ++variable) {
    result.parts[problem.variables[variable].owner].positions.push_back(variable);
    if (!public_ids[variable].valid()) continue;
    public_ids[variable] = InterfaceId(skeleton.variables.size());
    skeleton.variables.push_back(problem.variables[variable]);
  }
  for (const int index : shared) {
    auto& scope = skeleton.scopes.emplace_back();
    scope.reserve(problem.functions[index].table().scope.size());
    for (const int variable : problem.functions[index].table().scope) scope.push_back(public_ids[variable]);
  }
  const auto functions_of = Lists<int>::gather(count(problem.agents), [&](auto&& list) {
    for (int index = 0; index < count(holders); ++index) {
      for (const AgentId holder : holders[index]) list(holder, index);
    }
  });
  const std::vector<int> sizes = problem.domain_sizes();
  std::vector<int> local_of(problem.variables.size(), -1);
  for (int agent = 0; agent < count(problem.agents); ++agent) {
    result.parts[agent].subproblem.agent = AgentId(agent);
    prefetch_ahead(problem, functions_of, agent);
    fill_part(result.parts[agent], view, functions_of[agent], sizes, public_ids, local_of, stop);
  }
  share_sums(view, result);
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
