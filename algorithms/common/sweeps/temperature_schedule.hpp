// The temperatures of a problem, and how much time each deserves.
//
// A first quick cooling, the calibration, goes down evenly spaced temperature steps from far too hot to frozen, and
// counts how many variables still change on each. Later coolings spend their time where that number falls, since that
// is where the solution takes shape. So costs of very different sizes each get their turn, and none needs a setting.
#pragma once

#include "algorithms/common/sweeps/anneal_command.hpp"

namespace mva::core {

class TemperatureSchedule {
 public:
  /// It is kept by the leader's block.
  static TemperatureSchedule& of(const AgentSetup& setup, const moves::CostRanges& ranges);
  TemperatureSchedule(const Parameters& parameters, const moves::CostRanges& ranges);

  bool is_calibrated() const { return !shares_.empty(); }
  /// Hears how the last epoch of the calibration went, and sets the next. Returns false if the calibration is over.
  bool calibrate(const ChainTotals& totals, AnnealCommand& command);

  /// `done` is the share of a cooling, from 0 to 1.
  float temperature(double done) const;
  float coldest() const { return static_cast<float>(cold_); }
  moves::PenaltyRule penalty_rule(double tolerated, double pace) const;

 private:
  double temperature_step(double place) const;

  moves::CostRanges ranges_;
  double hot_;
  double cold_;
  std::vector<double> changes_;  // by temperature step
  int asked_ = 0;
  std::vector<double> shares_;  // by temperature step: of a cooling, when it gets there
};

}  // namespace mva::core
