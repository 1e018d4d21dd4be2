// The portfolio for a whole problem whose proof is not at hand. Its engines run distributed algorithms, a stage for
// each step: prices, the dual bound, annealing, a method that refines the best solution, and one that could give a
// proof.
//
// Local search fills each round, and rounds grow, since one long cooling beats many short ones. The proof's share comes
// on top: little while the cost is falling, most of the time once it has stopped, and next to none if it cannot finish.
#pragma once

#include "portfolio/portfolio.hpp"
#include "runtime/planning/steps.hpp"

namespace mva::core {

class GlobalPortfolio {
 public:
  using Proof = Steps::Attempt (Steps::*)(double seconds);

  explicit GlobalPortfolio(Steps& steps);

  /// One round of this length, without a proof.
  void improve(double seconds);
  /// Until the proof has this much credit, which is then spent.
  void earn(double seconds);
  /// Until the run is over. The proof's first step is expected to take `start` seconds at least.
  void alternate(Proof proof, double start);
  /// Without a time limit, until it gains no more, unless prices can still give a proof.
  void improve_alone();

 private:
  class StageEngine;

  StageEngine& add(std::function<double()> share, std::function<double(double seconds)> work);
  bool goes_on() const { return !steps_.over() && !steps_.plan_only(); }
  double cost() const;
  double share_of_prices() const;
  double share_of_schedules() const;
  double share_of_proof() const;
  double next_round();
  void note_gains();
  void go_on_while_leading(Proof proof, double gain_rate, double seconds);

  Steps& steps_;
  Portfolio portfolio_;
  Engine* proof_;
  std::function<double(double credit)> attempt_;  // returns what to charge; null without a proof
  std::optional<double> given_round_;
  int rounds_ = 0;
  double round_ = 0;
  double round_began_ = 0;
  double left_by_bound_ = 1;  // of this round
  double cost_before_ = 0;    // these two: around this round's cooling
  double cost_cooled_ = 0;
  double share_of_cooling_;
  int stale_ = 0;         // rounds in a row that gained nothing to speak of
  double gain_rate_ = 0;  // of the last round's local search, in cost for each second
  bool pool_gains_ = false;
  bool hopeless_ = false;
  bool bound_may_rise_ = true;
};

}  // namespace mva::core
