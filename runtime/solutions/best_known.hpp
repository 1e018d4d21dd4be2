// The best solution and bound of each group of agents, on rank 0.
#pragma once

#include <map>

#include "runtime/solutions/result.hpp"
#include "runtime/solutions/update.hpp"

namespace mva::core {

/// A solution counts once its price and every agent's share of it are in.
///
/// Groups share no function, so their costs and their bounds add up. Each group is cut off at the whole problem's
/// limit, which is sound because the others cost at least 0. A proof is a bound that meets the cost or the limit, and
/// nothing else: that an algorithm has finished proves nothing.
class BestKnown {
 public:
  BestKnown(Groups groups, Cost limit)
      : groups_(std::move(groups)), limit_(limit), states_(groups_.members.size()), values_(groups_.of_agent.size()) {}

  void record(Update& update);
  /// Grows with every better solution of any group.
  std::int64_t version() const { return version_; }
  /// The same with every higher bound.
  std::int64_t version_of_bounds() const { return version_of_bounds_; }
  std::vector<SolutionKey> best_keys() const;
  std::vector<Cost> best_costs() const;
  std::vector<Cost> bounds() const;
  /// By agent.
  const std::vector<std::vector<Value>>& values() const { return values_; }

  /// Whether every group has values, if only such as break constraints; see Caller::keeps_nearest.
  bool has_values() const;

  std::optional<Cost> cost() const;
  /// Holds only if every solver was exact.
  Cost bound() const;
  /// Throws an internal error if a bound has passed a solution, since one of the two is false.
  Verdict verdict(bool may_prove) const;

 private:
  struct Candidate {
    std::optional<Cost> cost;
    std::map<AgentId, std::vector<Value>> shares;
  };
  struct GroupState {
    SolutionKey key = kNoSolution;
    Cost cost = kForbidden;
    Cost bound = 0;
    std::map<SolutionKey, Candidate> candidates;
  };
  void accept_if_complete(int group, SolutionKey key);

  Groups groups_;
  Cost limit_;
  std::vector<GroupState> states_;
  std::vector<std::vector<Value>> values_;
  std::int64_t version_ = 0;
  std::int64_t version_of_bounds_ = 0;
};

}  // namespace mva::core
