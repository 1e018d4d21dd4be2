#include "algorithms/common/sweeps/sweep_plan.hpp"

#include <algorithm>
#include <numeric>

#include "algorithms/common/bijections.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// Gives each item the first colour that no clique of its own has yet.
std::vector<int> colour_greedily(int items, const Lists<int>& cliques) {
  const auto cliques_of = Lists<int>::gather(items, [&](auto&& list) {
    for (int clique = 0; clique < count(cliques); ++clique) {
      for (const int item : cliques[clique]) list(item, clique);
    }
  });
  std::vector<int> colours(items, -1);
  std::vector<int> barred_for(items + 1, -1);
  for (int item = 0; item < items; ++item) {
    for (const int clique : cliques_of[item]) {
      for (const int other : cliques[clique]) {
        if (colours[other] >= 0) barred_for[colours[other]] = item;
      }
    }
    for (colours[item] = 0; barred_for[colours[item]] == item;) ++colours[item];
  }
  return colours;
}

void plant_trees(SweepPlan& sweep_plan, const PlanInput& input) {
  const int agents = count(sweep_plan.representative_of);
  // Parties make a star: each hop is slow, and nobody but the leader should see their replies.
  const int fan_out = input.between_parties ? agents : static_cast<int>(thresholds.block_fan_out);
  sweep_plan.parent.resize(agents);
  sweep_plan.step_of.resize(agents);
  std::vector<std::vector<AgentId>> representatives(input.groups.members.size());
  for (const AgentId agent : agents_in_turn(input.skeleton)) {
    std::vector<AgentId>& own = representatives[input.groups.of_agent[agent]];
    if (sweep_plan.representative_of[agent] == agent) {
      if (!own.empty()) sweep_plan.parent[agent] = own[(count(own) - 1) / fan_out];
      own.push_back(agent);
    }
    sweep_plan.step_of[agent] = count(own) - 1;
  }
  sweep_plan.next = sweep_plan.previous = sweep_plan.representative_of;
  for (const std::vector<AgentId>& ring : representatives) {
    for (std::size_t at = 0; at < ring.size(); ++at)
      sweep_plan.previous[sweep_plan.next[ring[at]] = ring[(at + 1) % ring.size()]] = ring[at];
  }
  sweep_plan.children = Lists<AgentId>::gather(agents, [&](auto&& list) {
    for (int agent = 0; agent < agents; ++agent) {
      if (sweep_plan.parent[agent].valid()) list(sweep_plan.parent[agent], AgentId(agent));
    }
  });
}

/// Equivalent variables move after the others, by colour. Two that one agent has copies of never move at once.
void order_classes(SweepPlan& sweep_plan, const PlanInput& input) {
  const Skeleton& skeleton = input.skeleton;
  const int variables = count(skeleton.variables);
  std::vector<int> all(variables);
  std::iota(all.begin(), all.end(), 0);
  sweep_plan.canonical_forms = canonical_forms_of(input, all);
  sweep_plan.copies = Lists<InterfaceId>::gather(variables, [&](auto&& list) {
    for (const int variable : all) list(sweep_plan.canonical_forms[variable].variable, InterfaceId(variable));
  });
  const auto has_equivalents = [&](int variable) {
    return sweep_plan.copies[sweep_plan.canonical_forms[variable].variable].size() > 1;
  };
  const int agents = count(skeleton.agents);
  const auto cliques = Lists<int>::gather(agents + count(skeleton.scopes), [&](auto&& list) {
    const auto add = [&](int clique, int variable) {
      if (has_equivalents(variable)) list(clique, sweep_plan.canonical_forms[variable].variable);
    };
    for (const int variable : all) add(skeleton.owner(variable), variable);
    for (int scope = 0; scope < count(skeleton.scopes); ++scope) {
      for (const int variable : skeleton.scopes[scope]) add(agents + scope, variable);
    }
  });
  const std::vector<int> colours = colour_greedily(variables, cliques);
  const int first = *std::max_element(sweep_plan.step_of.begin(), sweep_plan.step_of.end()) + 1;
  for (const int variable : all)
    sweep_plan.class_step.push_back(
        has_equivalents(variable) ? first + 2 * colours[sweep_plan.canonical_forms[variable].variable] : -1);
}

void find_readers(SweepPlan& sweep_plan, const Skeleton& skeleton) {
  std::vector<std::pair<InterfaceId, AgentId>> pairs;
  const auto representative_for = [&](InterfaceId variable) {
    return sweep_plan.representative_of[skeleton.owner(variable)];
  };
  const bool any =
      std::any_of(sweep_plan.parent.begin(), sweep_plan.parent.end(), [](AgentId agent) { return agent.valid(); });
  for (const std::vector<InterfaceId>& scope : std::span(skeleton.scopes).first(any ? skeleton.scopes.size() : 0)) {
    for (const InterfaceId read : scope) {
      const InterfaceId variable = sweep_plan.canonical(read);
      for (const InterfaceId other : scope) {
        if (representative_for(other) != representative_for(variable))
          pairs.emplace_back(variable, representative_for(other));
      }
    }
  }
  sort_unique(pairs);
  sweep_plan.readers = Lists<AgentId>::gather(count(skeleton.variables), [&](auto&& list) {
    for (const auto& [variable, reader] : pairs) list(variable, reader);
  });
}

}  // namespace

SweepPlan SweepPlan::of(const PlanInput& input, bool merge_equivalents) {
  const Skeleton& skeleton = input.skeleton;
  const int agents = count(skeleton.agents);
  SweepPlan sweep_plan;
  sweep_plan.representative_of = representatives_of(skeleton, input.groups, input.rank_of, input.agents_apart);
  plant_trees(sweep_plan, input);
  Lists<int> owners;
  std::vector<int> own;
  for (const std::vector<InterfaceId>& scope : skeleton.scopes) {
    own.clear();
    for (const InterfaceId variable : scope) own.push_back(skeleton.owner(variable));
    sort_unique(own);
    owners.add(own);
  }
  sweep_plan.scopes_of = Lists<int>::gather(agents, [&](auto&& list) {
    for (int scope = 0; scope < count(owners); ++scope) {
      for (const int agent : owners[scope]) list(agent, scope);
    }
  });
  sweep_plan.coloured = count(skeleton.variables) >= thresholds.coloured_variables;
  if (sweep_plan.coloured) sweep_plan.step_of = colour_greedily(agents, owners);
  bool merged = false;
  for (const TableSummary& summary : input.workload.summaries) {
    merged = merged || !summary.bijections.empty();
    for (const auto& [variable, size] : summary.sizes) {
      while ((size - 1) >> (8 * sweep_plan.value_bytes - 1) > 1) ++sweep_plan.value_bytes;
    }
    sweep_plan.cost_bits = std::max(sweep_plan.cost_bits, summary.cost_bits);
  }
  if (merge_equivalents && merged) order_classes(sweep_plan, input);
  find_readers(sweep_plan, skeleton);
  sweep_plan.workers = input.workload.threads *
                       (input.rank_of.empty() ? 1 : *std::max_element(input.rank_of.begin(), input.rank_of.end()) + 1);
  return sweep_plan;
}

}  // namespace mva::core
