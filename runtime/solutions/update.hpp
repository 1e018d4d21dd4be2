// What a rank has to tell rank 0: solutions, bounds, counts and lines of the trace.
#pragma once

#include "agents/mailbox.hpp"
#include "runtime/solutions/traffic.hpp"

namespace mva::core {

/// Names a solution of one group within the whole run. Later ones are larger.
using SolutionKey = std::pair<int, SolutionId>;  // the stage, and the algorithm's number
inline constexpr SolutionKey kNoSolution{-1, 0};

struct Update {
  struct Share {
    AgentId agent;
    SolutionKey key;
    std::vector<Value> values;
    MVA_FIELDS(agent, key, values)
  };
  struct Price {
    int group = 0;
    SolutionKey key;
    Cost cost = 0;
    MVA_FIELDS(group, key, cost)
  };

  std::vector<Price> prices;
  std::vector<Share> shares;
  std::vector<Price> bounds;  ///< no solution of the group costs less
  std::string trace;
  std::int64_t rows = 0;  ///< these two since the last update
  Traffic traffic;
  double clock = 0;                       ///< the simulated time of the latest share or bound
  std::pair<int, std::int64_t> cycles{};  ///< a stage, and how far it has come
  std::int64_t checks = 0;                ///< the CheckCount of the latest price or bound
  MVA_FIELDS(prices, shares, bounds, trace, rows, traffic, clock, cycles, checks)

  void reach(std::pair<int, std::int64_t> stage_and_cycles) { cycles = std::max(cycles, stage_and_cycles); }
  bool only_counts() const { return prices.empty() && shares.empty() && bounds.empty() && trace.empty(); }
  bool empty() const { return only_counts() && rows + traffic.messages + cycles.second == 0; }
  /// Takes in another rank's.
  void merge(Update other);
};

}  // namespace mva::core
