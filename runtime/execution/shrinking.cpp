// The rounds of shrinking; model/shrinker.hpp says why they are sound.
#include "runtime/execution/shrinking.hpp"

#include <algorithm>

#include "base/thresholds.hpp"
#include "model/shrinker.hpp"

namespace mva::core {

void shrink_in_rounds(Hosting& hosting) {
  Collectives& collectives = hosting.rank.collectives;
  if (!hosting.options.shrink) {
    for (HostedAgent& agent : hosting.agents) agent.reduction.emplace(std::move(agent.part.subproblem));
    return;
  }
  const bool parallel = hosting.worth_threads();
  std::vector<std::optional<Shrinker>> shrinkers(hosting.agents.size());
  for (int round = 0; round < thresholds.shrink_rounds; ++round) {
    std::vector<std::vector<Removal>> news(shrinkers.size());
    hosting.for_each_agent(parallel && round == 0, [&](HostedAgent& agent, std::size_t index) {
      if (hosting.resources.stop.requested()) return;
      if (round == 0) shrinkers[index].emplace(agent.part.subproblem);
      news[index] = shrinkers[index]->work(hosting.resources.stop);
    });
    std::vector<Removal> removed;
    for (const std::vector<Removal>& own : news) removed.insert(removed.end(), own.begin(), own.end());
    removed = collectives.concatenate(std::move(removed));
    std::stable_sort(removed.begin(), removed.end(),
                     [](const Removal& a, const Removal& b) { return a.variable < b.variable; });
    removed = collectives.broadcast(std::move(removed));
    if (removed.empty()) break;
    for (std::optional<Shrinker>& shrinker : shrinkers) {
      if (!hosting.resources.stop.requested()) shrinker->hear(removed);
    }
  }
  // An agent that found a domain empty has kept one value of it, which its functions forbid: any algorithm sees that.
  hosting.for_each_agent(parallel, [&](HostedAgent& agent, std::size_t index) {
    if (hosting.resources.stop.requested()) return;  // no table will be built
    agent.reduction.emplace(agent.part.subproblem, shrinkers[index]->values());
    agent.part.subproblem.local = {};
    agent.part.subproblem.shared = {};
  });
  hosting.rank.incumbents.write_news([&](News& news) {
    for (std::size_t index = 0; index < shrinkers.size(); ++index) {
      if (shrinkers[index] && shrinkers[index]->wiped_out())
        news.bounds.push_back({hosting.agents[index].group, kNoSolution, kForbidden});
    }
  });
  hosting.agree();
}

}  // namespace mva::core
