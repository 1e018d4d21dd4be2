// The agents that a rank hosts, with all that they use from stage to stage.
#pragma once

#include <deque>

#include "runtime/execution/hosted_agent.hpp"
#include "runtime/execution/rank.hpp"
#include "runtime/execution/stage_order.hpp"

namespace mva::core {

struct Hosting {
  Rank& rank;
  Resources& resources;
  gpu::Offloader& pools;  ///< for agents that are taken as one
  const Options& options;
  const Skeleton& skeleton;
  const Groups& groups;
  const std::vector<int>& rank_of;  ///< by agent
  bool is_shared;                   ///< see Inputs
  const PartyInputs* party = nullptr;
  std::deque<HostedAgent> agents = {};
  /// Between parties: by interface variable, after presolve. It is known with the first workload.
  std::vector<int> sizes = {};
  MessageCounts messages = {};
  std::int64_t checks = 0;                    ///< the highest CheckCount of its agents
  std::map<int, double> prices = {};          ///< by total: the last that an algorithm has reported
  std::map<int, double> earlier_prices = {};  ///< likewise, in the last answer
  std::map<int, KeptOrder>* kept_orders = nullptr;
  double busy_share = 1;  ///< of its agents: those that are new, or that a change has touched

  /// Keeps an agent's values in a solution, and tells rank 0 as much of them as it may know.
  void share(const HostedAgent& agent, SolutionKey key, std::vector<Value> values) const;
  /// The same for the row of these interface values in a stage's table.
  void share_row(const HostedAgent& agent, const StageOrder& order, SolutionId solution,
                 std::span<const Value> interface) const;
  /// Collective; see Incumbents.
  void agree() const { rank.incumbents.agree(rank.collectives); }

  /// Of all agents' local functions.
  double local_entries() const;
  bool worth_threads() const;
  /// Work outside a stage, on the agents' own clocks. `work` also gets the agent's index.
  void for_each_agent(bool in_parallel, const std::function<void(HostedAgent&, std::size_t)>& work);
};

}  // namespace mva::core
