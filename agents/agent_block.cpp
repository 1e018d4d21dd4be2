#include "agents/agent_block.hpp"

#include <algorithm>

namespace mva::core {

std::vector<AgentId> agents_in_turn(const Skeleton& skeleton) {
  std::vector<AgentId> agents;
  for (int agent = 0; agent < count(skeleton.agents); ++agent) agents.emplace_back(agent);
  std::stable_sort(agents.begin(), agents.end(),
                   [&](AgentId a, AgentId b) { return skeleton.party_of[a] < skeleton.party_of[b]; });
  return agents;
}

std::vector<AgentId> representatives_of(const Skeleton& skeleton, const Groups& groups, const std::vector<int>& rank_of,
                                        bool apart) {
  std::vector<AgentId> representatives(skeleton.agents.size());
  std::vector<AgentId> latest(groups.members.size());
  for (const AgentId agent : agents_in_turn(skeleton)) {
    AgentId& representative = latest[groups.of_agent[agent]];
    if (apart || !representative.valid() || rank_of[representative] != rank_of[agent]) representative = agent;
    representatives[agent] = representative;
  }
  return representatives;
}

}  // namespace mva::core
