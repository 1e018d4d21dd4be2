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

/// One agent's rounds. What it finds depends only on its own subproblem and on what it hears. So after a change
/// elsewhere it says the same again, and works only once it hears something else. Where it ends with the same values,
/// it keeps its view and tables.
class Presolving {
 public:
  Presolving(HostedAgent& agent, std::vector<std::pair<int, int>> restricted, const Stop& stop)
      : agent_(agent), stop_(stop), notes_{std::move(restricted)} {
    if (agent.presolve_notes && agent.presolve_notes->restricted == notes_.restricted)
      earlier_ = &*agent.presolve_notes;
  }

  std::vector<Removal> work() {
    if (!presolver_ && (earlier_ == nullptr || notes_.said.size() >= earlier_->said.size())) catch_up();
    return notes_.said.emplace_back(presolver_ ? presolver_->work(stop_) : earlier_->said[notes_.said.size()]);
  }

  /// In order of variable.
  void hear(std::span<const Removal> removed) {
    std::vector<Removal> heard;
    for (const InterfaceId id : agent_.part.subproblem.public_ids) {
      if (!id.valid()) continue;
      const auto [first, end] = std::equal_range(removed.begin(), removed.end(), Removal{id}, by_variable);
      heard.insert(heard.end(), first, end);
    }
    std::ranges::stable_sort(heard, by_variable);
    if (!presolver_ && heard != in_round(earlier_->heard, notes_.heard.size())) catch_up();
    if (presolver_) presolver_->hear(heard);
    notes_.heard.push_back(std::move(heard));
  }

  void finish() {
    for (std::size_t round = notes_.heard.size(); !presolver_; ++round) {
      repeats_all_ = earlier_ != nullptr && round >= earlier_->heard.size();
      if (repeats_all_) return;
      if (earlier_ == nullptr || !earlier_->heard[round].empty()) catch_up();
    }
    std::tie(notes_.values, notes_.wiped_out) = std::pair(presolver_->values(), presolver_->wiped_out());
    if (!agent_.presolve_notes || agent_.presolve_notes->values != notes_.values) {
      agent_.retire_tables();
      agent_.presolved.emplace(agent_.part.subproblem, notes_.values);
    }
    if (agent_.memory.expects_changes) agent_.presolve_notes = std::move(notes_);
  }

  bool wiped_out() const { return presolver_ ? presolver_->wiped_out() : repeats_all_ && earlier_->wiped_out; }

  static bool by_variable(const Removal& a, const Removal& b) { return a.variable < b.variable; }

 private:
  static std::vector<Removal> in_round(const std::vector<std::vector<Removal>>& rounds, std::size_t round) {
    return round < rounds.size() ? rounds[round] : std::vector<Removal>();
  }

  /// Does the work of the rounds that it has only repeated.
  void catch_up() {
    presolver_.emplace(agent_.part.subproblem);
    for (const auto& [variable, values] : notes_.restricted) presolver_->restrict(variable, values);
    for (std::size_t round = 0; round < notes_.said.size(); ++round) {
      presolver_->work(stop_);
      if (round < notes_.heard.size()) presolver_->hear(notes_.heard[round]);
    }
  }

  HostedAgent& agent_;
  const Stop& stop_;
  HostedAgent::PresolveNotes notes_;
  const HostedAgent::PresolveNotes* earlier_ = nullptr;
  std::optional<Presolver> presolver_;
  bool repeats_all_ = false;
};

}  // namespace

void presolve_in_rounds(Hosting& hosting, double variables) {
  Collectives& collectives = hosting.rank.collectives;
  // What the subproblems say of a value is not all, if they lack the sums.
  if (!hosting.options.presolve || hosting.skeleton.sums == SumForm::sums_only ||
      !is_worth_presolving(hosting, variables)) {
    for (HostedAgent& agent : hosting.agents) {
      if (agent.presolved && !agent.presolve_notes) continue;
      agent.retire_tables();
      agent.presolve_notes.reset();
      agent.presolved.emplace(agent.part.subproblem);
    }
    return;
  }
  auto kept = break_symmetry(hosting);
  const Stop& stop = hosting.resources.stop;
  const bool parallel = hosting.worth_threads();
  std::deque<Presolving> all;
  for (HostedAgent& agent : hosting.agents) all.emplace_back(agent, std::move(kept[all.size()]), stop);
  for (int round = 0; round < thresholds.presolve_rounds; ++round) {
    std::vector<std::vector<Removal>> update(all.size());
    hosting.for_each_agent(parallel && round == 0, [&](HostedAgent& /*agent*/, std::size_t index) {
      if (!stop.requested()) update[index] = all[index].work();
    });
    std::vector<Removal> removed;
    for (const std::vector<Removal>& own : update) removed.insert(removed.end(), own.begin(), own.end());
    removed = collectives.concatenate(std::move(removed));
    std::stable_sort(removed.begin(), removed.end(), Presolving::by_variable);
    removed = collectives.broadcast(std::move(removed));
    if (removed.empty()) break;
    for (const auto& [variable, value] : removed)
      wire::expect(variable.valid() && value >= 0 && value < hosting.skeleton.variables.at(variable).size());
    for (Presolving& own : all) {
      if (!stop.requested()) own.hear(removed);
    }
  }
  // An agent that found a domain empty has kept one value of it, which its functions forbid: any algorithm sees that.
  hosting.for_each_agent(parallel, [&](HostedAgent& /*agent*/, std::size_t index) {
    if (!stop.requested()) all[index].finish();  // else no table will be built
  });
  hosting.rank.incumbents.write_update([&](Update& update) {
    for (std::size_t index = 0; index < all.size(); ++index) {
      if (all[index].wiped_out()) update.bounds.push_back({hosting.agents[index].group, kNoSolution, kForbidden});
    }
  });
  hosting.agree();
}

}  // namespace mva::core
