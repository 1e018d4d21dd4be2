// A block's part of one large move: DPOP over a few candidate values for each variable.
//
// The first candidate is the variable's value now, and a variable that would make a table too large keeps that. So the
// present assignment is among those compared, and the result is never worse. Each agent eliminates its private
// variables first, which gives its MVA table for the candidates.
#pragma once

#include <map>

#include "algorithms/common/sweeps/block_model.hpp"
#include "algorithms/lns/messages.hpp"
#include "moves/narrowing.hpp"
#include "moves/small_buckets.hpp"

namespace mva::core::lns {

class LargeMove {
 public:
  LargeMove(const BlockModel& model, const SweepPlan& sweep_plan, const AgentSetup& setup);

  /// By variable of the flat network. The caller fills them in, and all blocks that have a variable agree.
  Lists<Value> candidates;

  Restricted restrict(double most_entries);
  /// On the leader.
  Order order(const Restricted& all, double most_entries);
  void eliminate(const Order& order);
  /// For one from another party.
  bool admits(const Order& order) const;
  // Only after that.
  void hear(const Util& util);
  void hear(const Choices& choices);

  /// For the caller to send.
  std::map<AgentId, Util> utils;
  std::map<AgentId, Choices> choices;

  bool has_chosen_interface() const { return undecided_ == 0; }
  /// Sets the own interface variables in `values`.
  void write_interface(std::span<Value> values) const;
  /// Sets the private ones. All others in `values` must be as their owners chose.
  void write_private(std::span<Value> values);

 private:
  /// Lists in `scope_` the buckets of a function's free variables, in order.
  void find_scope(int function);
  void add_function(int function, double penalty);
  void place(int table);
  void settle();
  AgentId holder_of(int bucket) const { return holders_[bucket - privates_]; }

  const BlockModel& model_;
  const moves::FlatNetwork& network_;
  const SweepPlan& sweep_plan_;
  const Skeleton& skeleton_;
  const Stop& stop_;
  AgentId self_;
  Random random_;
  moves::Narrower narrower_;
  moves::SmallBuckets buckets_;

  // The buckets of the free private variables come first, and then those of the leader's order.
  int privates_ = 0;
  std::vector<int> bucket_of_;    // by variable; -1 if it keeps its value
  std::vector<int> variable_in_;  // by bucket; -1 if the flat network does not have it
  std::vector<int> touched_;      // the counted functions that have a variable with a choice
  std::vector<AgentId> holders_;  // by place
  std::vector<int> missing_;      // by place: tables
  std::vector<Value> chosen_;     // by bucket
  std::vector<int> complete_;     // buckets to eliminate
  std::vector<int> released_;     // and to decide
  int undecided_ = 0;
  std::vector<int> scope_;
  std::vector<std::size_t> entries_;
};

}  // namespace mva::core::lns
