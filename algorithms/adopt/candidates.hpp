// An agent's domain, which is all combinations of its interface values, in order of their lower bounds.
//
// There may be too many to list, so they are unfolded on demand: a partial combination stands for all that extend it,
// under a bound from its payments. A combination is dropped only at the upper bound, which caps the lower one. Bounds
// only rise within a context, so a key is brought up to date when it reaches the top.
#pragma once

#include <functional>

#include "algorithms/common/interface_search.hpp"

namespace mva::core::adopt {

class Candidates {
 public:
  /// The lower bound of a combination, given what the agent itself pays for it.
  using Assess = std::function<Cost(std::span<const Value> interface, Cost own)>;
  Candidates(const AgentSetup& setup, Assess assess);

  /// For a new context, which `values` holds by variable of the subproblem.
  void restart(const Payments& payments, std::span<const Value> values);

  /// No combination has a lower bound below this, unless it has been dropped.
  Cost least();
  /// The lower bound of the first that is priced, assessed anew.
  Cost least_priced();
  /// Whether that one, at `priced`, is the best, or after much work at least below `threshold`.
  bool can_choose(Cost priced, Cost threshold, Cost upper) const;
  /// Unfolds the most promising, down to the rows that take_rows() needs next. There may be none.
  Demand dive(Cost upper);
  void take_rows(std::span<const Score> scores);

  /// Moves to the first that is priced, if that is better than the present one.
  void choose();
  /// These three are of the present one. Until there is one, both costs are forbidden.
  std::span<const Value> values() const { return chosen_; }
  Cost own_cost() const { return own_cost_; }
  Cost lower_bound() const { return own_cost_ < kForbidden ? assess_(chosen_, own_cost_) : kForbidden; }

 private:
  struct Node {
    Cost key;
    Cost own;
    int level;          // the first that has no value
    std::size_t first;  // of its values in `tuples_`

    /// For heaps, which have the greatest on top.
    bool operator<(const Node& other) const {
      return std::tuple(other.key, level, other.first) < std::tuple(key, other.level, first);
    }
  };

  std::span<const Value> values_of(const Node& node) const { return std::span(tuples_).subspan(node.first, width_); }
  /// It takes its values from `values_`.
  void push(std::vector<Node>& heap, Cost cost, int level);

  Resources& resources_;
  Assess assess_;
  std::size_t width_;
  const Payments* payments_ = nullptr;
  std::vector<Value> values_;
  std::vector<Value> tuples_;
  std::vector<Node> partial_;
  std::vector<Node> priced_;
  std::size_t leased_nodes_ = 0;
  MemoryBudget::Lease lease_;
  std::vector<std::pair<Cost, Value>> offers_;
  std::vector<Value> rows_;
  int dives_ = 0;  // since the last choice
  std::vector<Value> chosen_;
  Cost own_cost_ = kForbidden;
};

}  // namespace mva::core::adopt
