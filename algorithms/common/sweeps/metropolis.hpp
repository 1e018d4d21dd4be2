// Metropolis moves on a block's variables, with totals updated as they go.
//
// A move changes one variable, or two of one agent that share a table or a total, which lets one item take another's
// place. What is forbidden has a penalty of its own, which rises while it is violated. For a total the penalty grows
// with the distance from what is allowed, so that it leads back there.
#pragma once

#include "agents/agent_block.hpp"
#include "base/random.hpp"
#include "model/sums/evaluator.hpp"

namespace mva::core {

class Metropolis {
 public:
  explicit Metropolis(const AgentBlock& block);

  /// Returns what it has added to the cost. A penalty settles where it is violated `tolerated` times as often as not.
  Score sweep(double temperature, double tolerated, std::uint64_t key);

  /// These two pass on the penalties of the shared totals, by slot. One block adapts each. With penalties of their own,
  /// one block would keep passing a bound, and leave the mending to another.
  void load(std::span<const double> penalties);
  void store(std::vector<double>& penalties) const;

  Evaluator evaluator;

 private:
  /// The amounts of a total that are not out of the question.
  struct AllowedRange {
    Cost low = 0;
    Cost high = kForbidden;
    double step = 1;    // of its terms, on average
    double weight = 1;  // for each step beyond, in temperatures
    bool adapts = false;

    Cost distance(Cost amount) const { return std::max<Cost>({low - amount, amount - high, 0}); }
  };
  struct Change {
    Score cost;
    double energy = 0;  // in temperatures
  };

  void set_allowed_ranges();
  void adapt(double tolerated, double cooled);
  Value other_value(int variable);
  /// -1 if it has drawn none.
  int partner_of(int variable);
  void change(int variable, Value value, Change& change);

  Random random_{0};
  std::vector<int> movable_;                  // nodes
  Lists<int> inputs_;                         // by factor: its movable nodes
  Lists<int> terms_;                          // by node
  std::vector<AllowedRange> allowed_ranges_;  // by node
  std::vector<int> limited_;
  std::vector<double> weights_;  // by factor: of a forbidden entry; negative where an allowed range stands in for it
  std::vector<int> hard_;
  double coldness_ = 0;
  double strictness_ = 1;
};

}  // namespace mva::core
