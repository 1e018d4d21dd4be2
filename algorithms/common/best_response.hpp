// An agent's best change of its interface values, given its neighbours'. Its MVA table supplies the private part.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// It is exact if the interface has at most thresholds.joint_rows combinations. A larger one is cut into blocks of that
/// size, and each is optimised in turn until none gains. Either way the gain is exactly what the change saves.
class BestResponse {
 public:
  explicit BestResponse(const Subproblem& own);

  /// `values` is by variable of the subproblem. These two return the rows that are needed next, or `wait` when done.
  Demand begin(std::span<const Value> values);
  Demand take(std::span<const Score> rows);

  /// The interface values. They stay as they were unless something is gained.
  std::span<const Value> choice() const { return std::span(values_).first(own_.interface_count); }
  Score gain() const { return gain_; }

 private:
  struct Block {
    int first = 0;  // of its consecutive variables
    std::vector<int> sizes;
    std::vector<const CostTable*> functions;
  };

  Demand ask();

  const Subproblem& own_;
  std::vector<Block> blocks_;
  std::vector<Value> values_;
  std::vector<Value> rows_;
  std::size_t block_ = 0;
  std::size_t settled_ = 0;  // blocks in a row that are at their best
  Score gain_;
};

}  // namespace mva::core
