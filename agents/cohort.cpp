#include "agents/cohort.hpp"

#include <algorithm>

namespace mva::core {

std::vector<AgentId> agents_in_turn(const Skeleton& skeleton) {
  std::vector<AgentId> agents;
  for (int agent = 0; agent < count(skeleton.agents); ++agent) agents.emplace_back(agent);
  std::stable_sort(agents.begin(), agents.end(),
                   [&](AgentId a, AgentId b) { return skeleton.party_of[a] < skeleton.party_of[b]; });
  return agents;
}

std::vector<AgentId> speakers_of(const Skeleton& skeleton, const Groups& groups, const std::vector<int>& rank_of,
                                 bool apart) {
  std::vector<AgentId> speakers(skeleton.agents.size());
  std::vector<AgentId> latest(groups.members.size());
  for (const AgentId agent : agents_in_turn(skeleton)) {
    AgentId& speaker = latest[groups.of_agent[agent]];
    if (apart || !speaker.valid() || rank_of[speaker] != rank_of[agent]) speaker = agent;
    speakers[agent] = speaker;
  }
  return speakers;
}

}  // namespace mva::core
