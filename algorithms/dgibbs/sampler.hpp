#pragma once

#include "algorithms/plan.hpp"
#include "base/random.hpp"

namespace mva::core::dgibbs {

/// Resamples one agent's interface variables, one at a time, given its neighbours' values.
///
/// A violation weighs a multiple of the costs' spread, and that multiple grows for as long as the constraint stays
/// violated. So hard constraints come to dominate, without walling the chain in from the start.
class Sampler {
 public:
  /// `below[f]` says that shared function f has a variable of an agent further down the tree.
  Sampler(const AgentSetup& setup, std::vector<bool> below);

  /// By variable of the subproblem. The caller keeps the neighbours' values up to date.
  std::vector<Value>& values() { return values_; }

  /// The first sweep is greedy, sees only the agents above, and measures the spread of the costs.
  void begin_sweep(bool first, double temperature, double spread);
  /// From now on, an agent with a violation also resamples several variables at once. While it is `strict`, weights
  /// rise faster and never fall.
  void toughen(bool strict) {
    tough_ = true;
    strict_ = strict;
  }
  bool is_strict() const { return strict_; }
  /// The rows that the next step needs; `wait` when the sweep is over.
  Demand next_rows();
  void step(std::span<const Score> rows);

  /// After the first sweep: what this agent pays. After any other: what the sweep changed.
  Score change() const { return change_; }
  double spread_sum() const { return spread_sum_; }
  int spread_count() const { return spread_count_; }

 private:
  void choose_joint();
  void set_joint(int tuple);
  Score shared_score(double& penalty) const;
  Value draw(std::vector<double>& energies);
  void end_sweep();

  const Subproblem& own_;
  CheckCount& checks_;
  std::vector<bool> below_;
  std::vector<std::vector<int>> functions_of_;
  std::vector<int> movable_;
  Random random_;
  bool warm_;
  std::vector<Value> values_;
  std::vector<Value> rows_;
  std::vector<Score> scores_;
  std::vector<double> energies_;
  std::vector<double> weights_;  // of each shared function's violation, and last that of the local ones

  bool first_ = true;
  double temperature_ = 0;
  double spread_ = 1;
  bool tough_ = false;
  bool strict_ = false;
  int next_ = 0;
  bool troubled_ = false;   // it ended its last sweep with a violation
  std::vector<int> joint_;  // the variables of this step
  std::vector<int> joint_functions_;
  int before_ = 0;  // their tuple
  Score local_;
  Score change_;
  double spread_sum_ = 0;
  int spread_count_ = 0;
};

}  // namespace mva::core::dgibbs
