// What is done for each of a rank's agents in more than one phase.
#include "runtime/execution/hosting.hpp"

#include "mva/error.hpp"

namespace mva::core {

void Hosting::share(const HostedAgent& agent, SolutionKey key, std::vector<Value> values) const {
  const auto shown = party != nullptr                 ? values.begin() + count(party->shown[agent.id].variables)
                     : options.private_output.empty() ? values.end()
                                                      : values.begin() + agent.part.subproblem.interface_count;
  Update::Share told{agent.id, key, {values.begin(), shown}};
  rank.kept.keep(agent.id, agent.group, key, std::move(values));
  rank.incumbents.write_update([&](Update& update) {
    update.shares.push_back(std::move(told));
    update.clock = std::max(update.clock, agent.clock);
  });
}

void Hosting::share_row(const HostedAgent& agent, const StageOrder& order, SolutionId solution,
                        std::span<const Value> interface) const {
  // Other parties hand an agent its values back.
  const Subproblem& own = agent.subproblem();
  wire::expect(count(interface) >= own.interface_count);
  for (int v = 0; v < own.interface_count; ++v) wire::expect(interface[v] >= 0 && interface[v] < own.sizes[v]);
  share(agent, {order.number, solution}, agent.presolved->restore(agent.table(order.table).solution(interface)));
}

double Hosting::local_entries() const {
  double entries = 0;
  for (const HostedAgent& agent : agents) {
    for (const CostTable& table : (agent.presolved ? agent.subproblem() : agent.part.subproblem).local)
      entries += static_cast<double>(table.costs.size());
  }
  return entries;
}

bool Hosting::worth_threads() const {
  constexpr double kEntriesWorthThreads = 2e4;
  return busy_share * local_entries() > kEntriesWorthThreads;
}

void Hosting::for_each_agent(bool in_parallel, const std::function<void(HostedAgent&, std::size_t)>& work) {
  resources.threads.for_each(agents.size(), in_parallel, [&](std::size_t index) {
    HostedAgent& agent = agents[index];
    const Stopwatch watch;
    try {
      work(agent, index);
    } catch (const RunError& error) {
      blame(agent, error);
    }
    agent.clock += watch.seconds();
    agent.seconds.local += watch.seconds();
  });
}

}  // namespace mva::core
