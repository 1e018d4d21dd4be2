// The leader's part: how warm the chains get on their way out from the best assignment, and for how long.
//
// No choice suits all problems, so it tries several, and gives most of the work to those that have gained lately.
#pragma once

#include "algorithms/common/cohorts/ladder.hpp"
#include "base/random.hpp"

namespace mva::core::lns {

class Excursions {
 public:
  Excursions(const AgentSetup& setup, const moves::Scale& scale);

  /// `best` is of the stage, with these totals.
  void steer(const Totals& totals, Score best, Course& course);

 private:
  struct Kind {
    double warmth;  // as a share of a cooling that is left
    int spells;
    int sweeps;       // of each
    double rate = 0;  // of its recent gains, for each sweep

    double work() const;
  };

  void choose(Score best);

  const Mailbox& mailbox_;
  Ladder& ladder_;
  std::vector<Kind>& kinds_;  // kept by the cohort
  Random random_;
  std::int64_t iterations_;
  bool may_finish_;
  std::int64_t made_ = 0;
  double work_ = 0;

  // The one that is under way.
  Kind* kind_ = nullptr;
  double warmth_ = 0;
  int spells_left_ = 0;
  Score before_;
};

}  // namespace mva::core::lns
