// The decisions of annealing's leader: each epoch's temperature, which chains go on, and when to reheat.
#pragma once

#include "algorithms/common/sweeps/temperature_schedule.hpp"

namespace mva::core::anneal {

class Cooling {
 public:
  Cooling(const AgentSetup& setup, const moves::CostRanges& ranges, int longest_epoch);

  void control(const ChainTotals& totals, AnnealCommand& command);

 private:
  /// The share of the stage that is gone: of its sweeps if they are counted, else of its time.
  double clock() const;
  void begin_cooling(double now);
  void cool(const ChainTotals& totals, double now, AnnealCommand& command);
  void select(const ChainTotals& totals, double step, AnnealCommand& command);

  Mailbox& mailbox_;
  TemperatureSchedule& temperatures_;
  double longest_epoch_;
  std::int64_t iterations_;
  bool may_finish_;
  std::int64_t sweeps_ = 0;
  double last_clock_ = 0;
  int last_sweeps_ = 0;
  double pace_ = 0;  // of the clock, for one sweep
  double begun_ = 0;
  double ends_ = 0;
  bool is_cold_ = true;
  std::vector<double> debts_;  // by chain
};

}  // namespace mva::core::anneal
