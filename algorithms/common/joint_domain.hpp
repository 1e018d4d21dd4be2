// Some of an agent's interface variables, whose combinations it tries at once while the others stay as they are.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// Values are by variable of the subproblem.
class JointDomain {
 public:
  /// Takes variables from the front of `variables`, at least one, up to thresholds.joint_rows combinations. It takes
  /// fewer if new rows are slow to solve.
  JointDomain(const AgentSetup& setup, std::span<const int> variables);

  const std::vector<int>& variables() const { return variables_; }
  /// The shared functions that read any of them.
  const std::vector<int>& functions() const { return functions_; }

  /// Asks for the row of every combination in turn, starting with the present one. They are written to `rows`.
  Demand ask(std::span<Value> values, std::vector<Value>& rows) const;
  /// Goes to the next combination, and from the last back to the first.
  void step(std::span<Value> values) const {
    for (std::size_t i = variables_.size(); i-- > 0;) {
      if (++values[variables_[i]] < own_->sizes[variables_[i]]) return;
      values[variables_[i]] = 0;
    }
  }

 private:
  const Subproblem* own_;
  std::vector<int> variables_;
  std::vector<int> functions_;
  int combinations_ = 1;
};

}  // namespace mva::core
