// An agent's best change of its interface values, given its neighbours'. Its MVA table supplies the private part.
#pragma once

#include <functional>

#include "algorithms/common/joint_domain.hpp"
#include "base/random.hpp"

namespace mva::core {

/// It is exact if the interface is one JointDomain. A larger one is cut into several, and each is optimised in turn
/// until none gains. Either way the gain is exactly what the change saves.
class BestResponse {
 public:
  /// What a cost counts for. The function after the last shared one is the MVA table.
  using Weigh = std::function<Score(int function, Score cost, std::span<const Value> values)>;
  /// Of equally good changes it draws one by `ties`, or without that takes the first.
  explicit BestResponse(const AgentSetup& setup, Random* ties = nullptr, Weigh weigh = nullptr);

  /// `values` is by variable of the subproblem. Returns the rows that it must be called with next, or `wait` when done.
  Demand find(std::span<const Value> values, const Supply& supply);

  /// The interface values. They stay as they were unless something is gained.
  std::span<const Value> choice() const { return std::span(values_).first(own_.interface_count); }
  Score gain() const { return gain_; }
  /// With `ties`, if nothing is gained: other values that cost the same, or none.
  std::span<const Value> sidestep() const { return sidestep_; }

  /// The row of the values that it was given, and the least and the greatest of all rows so far.
  struct Rows {
    Score present;
    Score least{INT64_MAX, 0};
    Score greatest;
  };
  const Rows& rows() const { return seen_; }

 private:
  void take(std::span<const Score> rows);
  Score score(const JointDomain& joint, Score row) const;

  const Subproblem& own_;
  CheckCount& checks_;
  Random* ties_;
  Weigh weigh_;
  std::vector<JointDomain> joints_;
  std::vector<Value> values_;
  std::vector<Value> rows_;
  std::size_t joint_ = 0;
  std::size_t settled_ = 0;  // joint domains in a row that are at their best
  Score gain_;
  std::vector<Value> sidestep_;
  int sidesteps_ = 0;
  Rows seen_;
};

}  // namespace mva::core
