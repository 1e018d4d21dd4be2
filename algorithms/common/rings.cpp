#include "algorithms/common/rings.hpp"

namespace mva::core {

Rings Rings::of(const PlanInput& input) {
  const std::vector<AgentId> representatives =
      representatives_of(input.skeleton, input.groups, input.rank_of, input.agents_apart);
  Rings rings{representatives, representatives, representatives};
  std::vector<AgentId> last(input.groups.members.size());
  for (const AgentId agent : agents_in_turn(input.skeleton)) {
    if (representatives[agent] != agent) continue;
    if (const AgentId before = std::exchange(last[input.groups.of_agent[agent]], agent); before.valid()) {
      rings.next[agent] = rings.leader[agent] = rings.leader[before];
      rings.next[before] = rings.previous[rings.leader[before]] = agent;
      rings.previous[agent] = before;
    }
  }
  return rings;
}

}  // namespace mva::core
