// The leader's part: how hot each spell is, which chains go on, and when a cooling gives way to the next.
#pragma once

#include "algorithms/common/cohorts/ladder.hpp"

namespace mva::core::anneal {

class Cooling {
 public:
  Cooling(const AgentSetup& setup, const moves::Scale& scale);

  void steer(const Totals& totals, Course& course);

 private:
  /// The share of the stage that is gone: of its sweeps if they are counted, else of its time.
  double clock() const;
  void begin_cooling(double now);
  void cool(const Totals& totals, double now, Course& course);
  void select(const Totals& totals, double step, Course& course);

  Mailbox& mailbox_;
  Ladder& ladder_;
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
