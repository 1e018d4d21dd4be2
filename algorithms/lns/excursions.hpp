// The decisions of the leader of lns: how far and how long to reheat the chains that start from the best assignment.
//
// No choice suits all problems, so it tries several, and gives most of the work to those that have gained lately.
// When none has for long, it starts over from a fresh cooling.
#pragma once

#include "algorithms/common/sweeps/temperature_schedule.hpp"
#include "base/random.hpp"

namespace mva::core::lns {

class Excursions {
 public:
  Excursions(const AgentSetup& setup, const moves::CostRanges& ranges);

  void control(const ChainTotals& totals, BestTracker& tracker, AnnealCommand& command);

 private:
  struct Kind {
    double warmth;  // as a share of a cooling that is left
    int epochs;
    int sweeps;       // of each
    double rate = 0;  // of its recent gains, for each sweep

    double work() const;
  };

  /// It is kept from stage to stage.
  struct Memory {
    Memory();
    std::vector<Kind> kinds;
    double fruitful = 0;  // the work up to the last gain, since it started over
    double fruitless = 0;
  };

  void learn(Score best);
  void choose();

  Mailbox& mailbox_;
  TemperatureSchedule& temperatures_;
  Memory& memory_;
  Random random_;
  std::int64_t iterations_;
  bool may_finish_;
  std::int64_t made_ = 0;
  double work_ = 0;

  // The one that is under way.
  Kind* kind_ = nullptr;
  double warmth_ = 0;
  int epochs_left_ = 0;
  Score before_;
  bool starts_over_ = false;
};

}  // namespace mva::core::lns
