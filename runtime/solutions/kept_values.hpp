// A rank's own agents' values in recent solutions, kept until rank 0 has decided which solution is the best.
#pragma once

#include <map>
#include <mutex>

#include "runtime/solutions/update.hpp"

namespace mva::core {

/// Which solution of each group is the best so far.
struct Decision {
  std::int64_t version = 0;
  std::vector<SolutionKey> keys;
  std::optional<Cost> cost;
  // For parties, each of which has a result of its own.
  std::optional<Cost> bound = {};
  bool infeasible = false;
  std::vector<std::vector<Value>> shown = {};  ///< by agent, if there is a cost
  MVA_FIELDS(version, keys, cost, bound, infeasible, shown)
};

/// Any thread may call.
class KeptValues {
 public:
  void keep(AgentId agent, int group, SolutionKey key, std::vector<Value> values);
  /// Forgets what is older than the chosen solutions. Returns false if the decision is not new.
  bool apply(const Decision& decision);
  /// The values that the last decision chose, by agent.
  std::pair<Decision, std::map<AgentId, std::vector<Value>>> chosen() const;
  /// Those of one agent.
  std::optional<std::vector<Value>> chosen_for(AgentId agent) const;
  std::int64_t version() const;
  std::pair<std::optional<Cost>, std::optional<Cost>> cost_and_bound() const;

 private:
  struct Kept {
    int group = 0;
    std::vector<std::pair<SolutionKey, std::vector<Value>>> values;
  };

  const std::vector<Value>* chosen_in(const Kept& kept) const;

  mutable std::mutex mutex_;
  std::vector<Kept> kept_;  // by agent
  Decision decision_;
};

}  // namespace mva::core
