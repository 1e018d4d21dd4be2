// Each agent improves its own part of the incumbent; rank 0 hears only the sums.
#include "runtime/solutions/polish.hpp"

#include <algorithm>

namespace mva::core {

void polish(Hosting& hosting, const StageOrder& order) {
  const std::size_t groups = hosting.groups.members.size();
  auto best = hosting.rank.kept.chosen().second;
  std::vector<Cost> totals(2 * groups);  // the gains, then the bounds
  for (HostedAgent& agent : hosting.agents) {
    totals[groups + agent.group] = add(totals[groups + agent.group], agent.proof_table->lower_bound());
    if (!best.contains(agent.id)) continue;
    std::vector<Value>& values = best[agent.id];
    std::vector<Value> reduced = agent.presolved->approximate(values);
    if (agent.presolved->restore(reduced) != values) continue;  // a warm start may use values that presolve removed
    totals[agent.group] += agent.proof_table->improve(reduced);
    values = agent.presolved->restore(reduced);
  }
  totals = hosting.rank.collectives.sum(std::move(totals));
  std::vector<int> improved;
  if (hosting.rank.collectives.leads()) {
    std::vector<Cost> costs;
    hosting.rank.incumbents.read_best_known([&](const BestKnown& best_known) { costs = best_known.best_costs(); });
    hosting.rank.incumbents.write_update([&](Update& update) {
      for (int group = 0; group < count(costs); ++group) {
        update.bounds.push_back({group, kNoSolution, std::min(totals[groups + group], order.cutoffs[group])});
        if (totals[group] > 0)
          update.prices.push_back({improved.emplace_back(group), {order.number + 1, 0}, costs[group] - totals[group]});
      }
    });
  }
  improved = hosting.rank.collectives.broadcast(std::move(improved));
  for (const HostedAgent& agent : hosting.agents) {
    if (std::binary_search(improved.begin(), improved.end(), agent.group))
      hosting.share(agent, {order.number + 1, 0}, best.at(agent.id));
  }
  hosting.agree();
}

}  // namespace mva::core
