// The agents price an earlier result themselves, since with a split problem no one else can.
#include "runtime/solutions/warm_start.hpp"

#include <numeric>

#include "base/files.hpp"
#include "runtime/follow_ups/repair.hpp"
#include "runtime/solutions/saver.hpp"
#include "schedule/assignment.hpp"

namespace mva::core {
namespace {

using Values = std::vector<std::vector<Value>>;  // by agent

/// Each agent's values for all variables of its subproblem, as far as they are known. Empty if there are none.
Values own_values(Hosting& hosting, Values all) {
  const Options& options = hosting.options;
  const Warn& warn = hosting.rank.caller.warn;
  std::vector<Values> by_rank(hosting.rank.collectives.size());
  for (std::size_t agent = 0; agent < all.size(); ++agent)
    by_rank[hosting.rank_of[agent]].push_back(std::move(all[agent]));
  Values values = hosting.rank.collectives.scatter(std::move(by_rank));
  for (std::size_t index = 0; index < values.size(); ++index) {
    const HostedAgent& agent = hosting.agents[index];
    if (!options.private_output.empty()) {
      const SavedResult saved = SavedResult::read(private_result_path(options.private_output, agent.id), warn);
      // A launcher joins the output of all ranks, so no private name may be in it.
      bool fits = true;
      values[index] = OldPlan::fit(saved, agent.part.variables, false, [&](const std::string& /*names*/) {
                        fits = false;
                      }).filled(agent.part.variables);
      if (!fits) warn(saved.file + ": some values are missing, or not in their domains; it does without those");
    }
    values[index].resize(agent.part.subproblem.sizes.size(), kNoValue);
  }
  return values;
}

/// Gives auxiliary variables their values. A chain of auxiliary variables may pass from agent to agent, so this repeats
/// until nothing is new.
void exchange_values(Hosting& hosting, Values& values) {
  std::vector<Value> known(hosting.skeleton.variables.size(), kNoValue);
  for (bool progress = true; progress;) {
    std::vector<Binding> update;
    for (std::size_t index = 0; index < values.size(); ++index) {
      const Subproblem& own = hosting.agents[index].part.subproblem;
      for (int v = own.own_count; v < count(own.sizes); ++v) values[index][v] = known[own.public_ids[v]];
      for (bool derived = true; std::exchange(derived, false);) {
        for (const auto* list : {&own.local, &own.shared}) {
          // An auxiliary variable is the last variable of the function that defines it.
          for (const CostTable& table : *list)
            derived |= table.arity() > 1 && values[index][table.scope.back()] == kNoValue &&
                       derive_missing(table, values[index], own.own_count);
        }
      }
      for (int v = 0; v < own.interface_count; ++v) {
        if (values[index][v] != known[own.public_ids[v]]) update.push_back({own.public_ids[v], values[index][v]});
      }
    }
    update = hosting.rank.collectives.broadcast(hosting.rank.collectives.concatenate(std::move(update)));
    for (const Binding& binding : update) known.at(binding.variable) = binding.value;
    progress = !update.empty();
  }
}

/// These two give this rank's part of each group's cost.
std::vector<Cost> price_tables(const Hosting& hosting, Values& values) {
  std::vector<int> position(hosting.skeleton.agents.size());
  std::iota(position.begin(), position.end(), 0);
  std::vector<Cost> costs(hosting.groups.members.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const HostedAgent& agent = hosting.agents[index];
    const Subproblem& own = agent.part.subproblem;
    std::replace(values[index].begin(), values[index].end(), kNoValue, 0);
    Score score = price(own.local, values[index]);
    for (const CostTable& table : own.shared)
      score += counts(own, table, hosting.skeleton, position) ? Score::of(table.at(values[index])) : Score{};
    costs[agent.group] = add(costs[agent.group], score.exact());
  }
  return costs;
}

/// Collective. The ranks take turns to change their variables from their first values to these.
std::vector<Cost> price_sums(const Hosting& hosting, const Values& values) {
  using Standings = std::vector<std::pair<SharedTotals, Score>>;  // by group
  Collectives& all = hosting.rank.collectives;
  std::map<int, std::vector<std::size_t>> members;  // by group
  for (std::size_t index = 0; index < values.size(); ++index) members[hosting.agents[index].group].push_back(index);
  Standings standings(hosting.groups.members.size());
  const auto take_turn = [&](const std::vector<std::size_t>& own, SharedTotals& shared_totals, Score& score) {
    std::vector<const SumShare*> shares;
    for (const std::size_t index : own) shares.push_back(&hosting.agents[index].part.sums);
    const schedule::Network network(shares);
    schedule::Assignment assignment(network);
    assignment.load(shared_totals);
    for (int v = 0; v < network.size(); ++v) {
      const Evaluator::Node& node = network.evaluator.nodes()[v];
      if (node.member >= 0) assignment.set(v, values[own[node.member]][node.shared->own]);
    }
    score += assignment.settle();
    assignment.evaluator.store(shared_totals);
  };
  for (int rank = 0; rank < all.size(); ++rank) {
    const bool its_turn = rank == hosting.rank.link.rank_info().rank;
    for (const auto& [group, own] : members) {
      if (its_turn) take_turn(own, standings[group].first, standings[group].second);
    }
    standings = all.broadcast(all.concatenate(its_turn ? std::move(standings) : Standings()));
  }
  std::vector<Cost> costs;
  for (const auto& standing : standings) costs.push_back(all.leads() ? standing.second.exact() : 0);
  return costs;
}

/// `all` is rank 0's, and so is their `cost`, where it has the whole problem.
void make_incumbent(Hosting& hosting, Values all, SolutionKey key, std::optional<Cost> cost = std::nullopt) {
  Values values = own_values(hosting, std::move(all));
  const auto [has_values, has_cost] = hosting.rank.collectives.broadcast(std::pair(!values.empty(), cost.has_value()));
  if (!has_values) return;
  std::vector<Cost> costs{cost.value_or(0)};
  if (!has_cost || hosting.groups.members.size() > 1 || hosting.skeleton.sums == SumForm::auxiliaries ||
      hosting.options.reformulation != Reformulation::mva) {
    exchange_values(hosting, values);
    costs = hosting.skeleton.sums == SumForm::sums_only ? price_sums(hosting, values) : price_tables(hosting, values);
  }
  for (std::size_t index = 0; index < values.size(); ++index) {
    values[index].resize(hosting.agents[index].part.subproblem.own_count);
    hosting.share(hosting.agents[index], key, std::move(values[index]));
  }
  costs = hosting.rank.collectives.sum(std::move(costs));
  if (hosting.rank.collectives.leads()) {
    if (std::accumulate(costs.begin(), costs.end(), Cost{0}, add) >= hosting.skeleton.scale.limit) {
      hosting.rank.caller.warn(
          hosting.options.private_output.empty()
              ? "the warm start is no solution, and only a run with the whole problem can repair it; starting without "
                "it"
              : "the agents' saved values are from different moments and do not fit together; starting without them");
    }
    hosting.rank.incumbents.write_update([&](Update& update) {
      for (int group = 0; group < count(costs); ++group) update.prices.push_back({group, key, costs[group]});
    });
  }
  hosting.agree();
}

}  // namespace

void warm_start(Hosting& hosting, const Decoder* decoder, const SavedResult* saved) {
  const Caller& caller = hosting.rank.caller;
  Values all;
  std::optional<Cost> cost;
  if (saved != nullptr && !saved->solved) {
    caller.warn(saved->file + " holds no solution; starting without one");
  } else if (decoder != nullptr && decoder->old_plan() != nullptr) {
    const SideSolver solver(hosting.options, hosting.resources, caller.started);
    Repaired repaired = repair(*decoder->problem(), *decoder->old_plan(), solver, caller.warn);
    if (repaired.cost < kForbidden) all = decoder->by_agent(std::move(repaired.values)), cost = repaired.cost;
  } else if (decoder != nullptr) {
    all = decoder->values_of(*saved, hosting.options.private_output.empty(), caller.warn);
  }
  make_incumbent(hosting, std::move(all), {0, 0}, cost);
}

void adopt_solution(Hosting& hosting, const Decoder* decoder, std::vector<Value> solution, int number) {
  make_incumbent(hosting, solution.empty() ? Values() : decoder->by_agent(std::move(solution)), {INT32_MAX, number});
}

}  // namespace mva::core
