// The rounds of presolve; model/presolver.hpp says why they are sound.
#include "runtime/execution/presolve.hpp"

#include <algorithm>

#include "base/thresholds.hpp"
#include "model/presolver.hpp"
#include "model/symmetry.hpp"

namespace mva::core {

namespace {

/// Collective. By agent of this rank: its own variables, with the number of values that each keeps.
std::vector<std::vector<std::pair<int, int>>> break_symmetry(Hosting& hosting) {
  std::vector<std::vector<std::pair<int, int>>> kept(hosting.agents.size());
  // It only helps a proof, and would change what local search does.
  if (hosting.options.algorithm != "auto" && !algorithm_named(hosting.options.algorithm).proves) return kept;
  std::vector<Cost> objections(hosting.groups.members.size());
  for (const HostedAgent& agent : hosting.agents) {
    if (objections[agent.group] == 0 && !is_symmetric(agent.part.subproblem, hosting.resources.stop))
      objections[agent.group] = 1;
  }
  objections = hosting.rank.collectives.sum_for_all(std::move(objections));
  std::map<int, std::vector<std::vector<int>>> scopes;  // by group
  for (const std::vector<InterfaceId>& scope : hosting.skeleton.scopes) {
    const int group = hosting.groups.of_agent[hosting.skeleton.owner(scope[0])];
    if (objections[group] == 0) scopes[group].emplace_back(scope.begin(), scope.end());
  }
  std::map<int, int> place_of;  // by InterfaceId
  for (const auto& [group, own] : scopes) {
    const std::vector<int> anchors = choose_anchors(own, hosting.skeleton.variables[own[0][0]].size() - 1);
    for (int place = 0; place < count(anchors); ++place) place_of[anchors[place]] = place;
  }
  for (std::size_t index = 0; index < kept.size(); ++index) {
    const Subproblem& own = hosting.agents[index].part.subproblem;
    if (objections[hosting.agents[index].group] > 0) continue;
    for (int v = 0; v < own.interface_count; ++v) {
      if (place_of.contains(own.public_ids[v])) kept[index].emplace_back(v, place_of[own.public_ids[v]] + 1);
    }
    if (own.interface_count > 0) continue;
    std::vector<std::vector<int>> local;
    for (const CostTable& table : own.local) local.push_back(table.scope);
    for (const int variable : choose_anchors(local, own.sizes[0] - 1))
      kept[index].emplace_back(variable, count(kept[index]) + 1);
  }
  return kept;
}

/// Collective. Without hard constraints there is little to remove, and on a huge problem no proof to gain from it.
bool is_worth_presolving(Hosting& hosting, double variables) {
  if (variables <= thresholds.presolved_variables) return true;
  const bool hard = std::ranges::any_of(hosting.agents, [&](const HostedAgent& agent) {
    return std::ranges::any_of(agent.part.subproblem.local, &CostTable::forbids_any) ||
           std::ranges::any_of(agent.part.subproblem.shared, &CostTable::forbids_any);
  });
  return hosting.rank.collectives.sum_for_all({hard ? 1 : 0})[0] > 0;
}

}  // namespace

void presolve_in_rounds(Hosting& hosting, double variables) {
  Collectives& collectives = hosting.rank.collectives;
  // What the subproblems say of a value is not all, if they lack the sums.
  if (!hosting.options.presolve || hosting.skeleton.sums == SumForm::sums_only ||
      !is_worth_presolving(hosting, variables)) {
    for (HostedAgent& agent : hosting.agents) agent.presolved.emplace(agent.part.subproblem);
    return;
  }
  const auto kept = break_symmetry(hosting);
  const bool parallel = hosting.worth_threads();
  std::vector<std::optional<Presolver>> presolvers(hosting.agents.size());
  for (int round = 0; round < thresholds.presolve_rounds; ++round) {
    std::vector<std::vector<Removal>> update(presolvers.size());
    hosting.for_each_agent(parallel && round == 0, [&](HostedAgent& agent, std::size_t index) {
      if (hosting.resources.stop.requested()) return;
      if (round == 0) {
        presolvers[index].emplace(agent.part.subproblem);
        for (const auto& [variable, values] : kept[index]) presolvers[index]->restrict(variable, values);
      }
      update[index] = presolvers[index]->work(hosting.resources.stop);
    });
    std::vector<Removal> removed;
    for (const std::vector<Removal>& own : update) removed.insert(removed.end(), own.begin(), own.end());
    removed = collectives.concatenate(std::move(removed));
    std::stable_sort(removed.begin(), removed.end(),
                     [](const Removal& a, const Removal& b) { return a.variable < b.variable; });
    removed = collectives.broadcast(std::move(removed));
    if (removed.empty()) break;
    for (const auto& [variable, value] : removed)
      wire::expect(variable.valid() && value >= 0 && value < hosting.skeleton.variables.at(variable).size());
    for (std::optional<Presolver>& presolver : presolvers) {
      if (!hosting.resources.stop.requested()) presolver->hear(removed);
    }
  }
  // An agent that found a domain empty has kept one value of it, which its functions forbid: any algorithm sees that.
  hosting.for_each_agent(parallel, [&](HostedAgent& agent, std::size_t index) {
    if (hosting.resources.stop.requested()) return;  // no table will be built
    agent.presolved.emplace(agent.part.subproblem, presolvers[index]->values());
  });
  hosting.rank.incumbents.write_update([&](Update& update) {
    for (std::size_t index = 0; index < presolvers.size(); ++index) {
      if (presolvers[index] && presolvers[index]->wiped_out())
        update.bounds.push_back({hosting.agents[index].group, kNoSolution, kForbidden});
    }
  });
  hosting.agree();
}

}  // namespace mva::core
