#include "algorithms/common/cohorts/roster.hpp"

#include <algorithm>
#include <numeric>

#include "algorithms/common/ties.hpp"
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

void plant_trees(Roster& roster, const PlanInput& input) {
  const int agents = count(roster.speaker_of);
  roster.parent.resize(agents);
  roster.step_of.resize(agents);
  std::vector<std::vector<AgentId>> speakers(input.groups.members.size());
  for (const AgentId agent : agents_in_turn(input.skeleton)) {
    std::vector<AgentId>& own = speakers[input.groups.of_agent[agent]];
    if (roster.speaker_of[agent] == agent) {
      if (!own.empty()) roster.parent[agent] = own[(count(own) - 1) / static_cast<int>(thresholds.council_size)];
      own.push_back(agent);
    }
    roster.step_of[agent] = count(own) - 1;
  }
  roster.children = Lists<AgentId>::gather(agents, [&](auto&& list) {
    for (int agent = 0; agent < agents; ++agent) {
      if (roster.parent[agent].valid()) list(roster.parent[agent], AgentId(agent));
    }
  });
}

/// Tied variables move after the others, by colour. Two that one agent has copies of never move at once.
void order_ties(Roster& roster, const PlanInput& input) {
  const Skeleton& skeleton = input.skeleton;
  const int variables = count(skeleton.variables);
  std::vector<int> all(variables);
  std::iota(all.begin(), all.end(), 0);
  roster.represented = represent(input, all);
  roster.copies = Lists<InterfaceId>::gather(variables, [&](auto&& list) {
    for (const int variable : all) list(roster.represented[variable].variable, InterfaceId(variable));
  });
  const auto is_tied = [&](int variable) { return roster.copies[roster.represented[variable].variable].size() > 1; };
  const int agents = count(skeleton.agents);
  const auto cliques = Lists<int>::gather(agents + count(skeleton.scopes), [&](auto&& list) {
    const auto add = [&](int clique, int variable) {
      if (is_tied(variable)) list(clique, roster.represented[variable].variable);
    };
    for (const int variable : all) add(skeleton.owner(variable), variable);
    for (int scope = 0; scope < count(skeleton.scopes); ++scope) {
      for (const int variable : skeleton.scopes[scope]) add(agents + scope, variable);
    }
  });
  const std::vector<int> colours = colour_greedily(variables, cliques);
  const int first = *std::max_element(roster.step_of.begin(), roster.step_of.end()) + 1;
  for (const int variable : all)
    roster.tie_step.push_back(is_tied(variable) ? first + 2 * colours[roster.represented[variable].variable] : -1);
}

void find_readers(Roster& roster, const Skeleton& skeleton) {
  std::vector<std::pair<InterfaceId, AgentId>> pairs;
  const auto speaker_for = [&](InterfaceId variable) { return roster.speaker_of[skeleton.owner(variable)]; };
  const bool any = std::any_of(roster.parent.begin(), roster.parent.end(), [](AgentId agent) { return agent.valid(); });
  for (const std::vector<InterfaceId>& scope : std::span(skeleton.scopes).first(any ? skeleton.scopes.size() : 0)) {
    for (const InterfaceId read : scope) {
      const InterfaceId variable = roster.representative(read);
      for (const InterfaceId other : scope) {
        if (speaker_for(other) != speaker_for(variable)) pairs.emplace_back(variable, speaker_for(other));
      }
    }
  }
  sort_unique(pairs);
  roster.readers = Lists<AgentId>::gather(count(skeleton.variables), [&](auto&& list) {
    for (const auto& [variable, reader] : pairs) list(variable, reader);
  });
}

}  // namespace

Roster Roster::of(const PlanInput& input, bool merge_ties) {
  const Skeleton& skeleton = input.skeleton;
  const int agents = count(skeleton.agents);
  Roster roster;
  roster.speaker_of = speakers_of(skeleton, input.groups, input.rank_of, input.agents_apart);
  plant_trees(roster, input);
  Lists<int> owners;
  std::vector<int> own;
  for (const std::vector<InterfaceId>& scope : skeleton.scopes) {
    own.clear();
    for (const InterfaceId variable : scope) own.push_back(skeleton.owner(variable));
    sort_unique(own);
    owners.add(own);
  }
  roster.scopes_of = Lists<int>::gather(agents, [&](auto&& list) {
    for (int scope = 0; scope < count(owners); ++scope) {
      for (const int agent : owners[scope]) list(agent, scope);
    }
  });
  roster.coloured = count(skeleton.variables) >= thresholds.coloured_variables;
  if (roster.coloured) roster.step_of = colour_greedily(agents, owners);
  bool tied = false;
  for (const Outline& outline : input.survey.outlines) {
    tied = tied || !outline.ties.empty();
    for (const auto& [variable, size] : outline.sizes) {
      while ((size - 1) >> (8 * roster.value_bytes - 1) > 1) ++roster.value_bytes;
    }
    roster.cost_bits = std::max(roster.cost_bits, outline.cost_bits);
  }
  if (merge_ties && tied) order_ties(roster, input);
  find_readers(roster, skeleton);
  roster.workers = input.survey.threads *
                   (input.rank_of.empty() ? 1 : *std::max_element(input.rank_of.begin(), input.rank_of.end()) + 1);
  return roster;
}

}  // namespace mva::core
