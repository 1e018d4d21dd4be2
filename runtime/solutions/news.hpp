// What a rank has to tell rank 0: solutions, bounds, counts and lines of the trace.
#pragma once

#include "agents/mailbox.hpp"

namespace mva::core {

/// Names a solution of one group within the whole run. Later ones are larger.
using SolutionKey = std::pair<int, SolutionId>;  // the stage, and the algorithm's number
inline constexpr SolutionKey kNoSolution{-1, 0};

struct News {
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
  std::int64_t rows = 0;  ///< these two since the last news
  std::int64_t messages = 0;
  MVA_FIELDS(prices, shares, bounds, trace, rows, messages)

  bool empty() const {
    return prices.empty() && shares.empty() && bounds.empty() && trace.empty() && rows + messages == 0;
  }
};

}  // namespace mva::core
