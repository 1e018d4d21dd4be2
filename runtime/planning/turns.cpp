// The lengths of the turns, and the shares within them.
#include "runtime/planning/turns.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr double kGrowth = 5;
constexpr double kLongestTurn = 3600;
constexpr double kLeastGain = 1e-4;  // of the cost

// Shares of a turn.
constexpr double kShareOfBound = 0.25;
constexpr double kMostCooling = 0.6;
constexpr double kLeastCooling = 0.2;
constexpr std::array kShareOfProof{0.15, 2.0, 8.0};  // by stale turns
constexpr double kShareOfHopeless = 0.03;
constexpr double kNarrowGap = 0.02;

double total_of(const std::vector<Cost>& costs) {
  double total = 0;
  for (const Cost cost : costs) total += static_cast<double>(cost);
  return total;
}

}  // namespace

Turns::Turns(Steps& steps)
    : steps_(steps), credit_(steps.slice(2 * thresholds.first_seconds, 0.1)), share_of_cooling_(kMostCooling) {}

/// A fresh cooling explores, and large moves refine what there is. Whichever gained gets more of the next turn.
void Turns::improve(double seconds) {
  const Achieved before = steps_.achieved();
  const double end = steps_.seconds() + seconds;
  const auto raise_bound = [&] { bound_may_rise_ = bound_may_rise_ && steps_.raise_bound(kShareOfBound * seconds); };
  const auto time_left = [&] { return std::max(end - steps_.seconds(), kLeastCooling * seconds); };
  const bool first = last_length_ == 0;
  if (!first) raise_bound();
  steps_.cool((steps_.has_sums() ? kMostCooling : share_of_cooling_) * time_left());
  const double cooled = total_of(steps_.achieved().costs);
  steps_.has_sums() ? steps_.search_sums(time_left()) : steps_.refine(time_left());
  if (first) raise_bound();
  const Achieved after = steps_.achieved();
  const double cost = total_of(after.costs);
  // A cooling is credited with all that the last turn left undone, so the gain of the moves counts double.
  const double by_cooling = total_of(before.costs) - cooled;
  const double by_both = by_cooling + 2 * (cooled - cost);
  share_of_cooling_ = std::clamp(by_both > 0 ? by_cooling / by_both : share_of_cooling_, kLeastCooling, kMostCooling);
  const bool gained = after.solution && (!before.solution || cost < (1 - kLeastGain) * total_of(before.costs));
  stale_ = gained ? 0 : stale_ + 1;
  last_length_ = seconds;
}

double Turns::share_of_proof() const {
  const Achieved achieved = steps_.achieved();
  // Without a solution, forecasts say little, and a search may find the first or show that there is none.
  if (!achieved.solution) return 1;
  if (hopeless_) return kShareOfHopeless;
  const bool narrow = total_of(achieved.bounds) >= (1 - kNarrowGap) * total_of(achieved.costs);
  return kShareOfProof[std::min(stale_ + (narrow ? 1 : 0), count(kShareOfProof) - 1)];
}

/// With a time limit, the lengths are counted back from the end, so that the longest turn is not cut off.
void Turns::take(double needed) {
  double length = std::clamp(kGrowth * last_length_, thresholds.first_seconds, kLongestTurn);
  if (const Steps::Seconds left = steps_.time_left(); left && *left < 10 * kLongestTurn) {
    const double share = share_of_proof();
    const double all = credit_ + share * *left / (1 + share) < needed ? *left : *left / (1 + share);
    double longest = all * (1 - 1 / kGrowth);
    if (longest < std::sqrt(kGrowth) * length) {
      // A small share at the very end would be too late for a proof.
      length = std::max(share < 1 ? *left : all, thresholds.first_seconds);
    } else {
      while (longest >= std::sqrt(kGrowth) * length) longest /= kGrowth;
      length = longest;
    }
  }
  const double start = steps_.seconds();
  improve(length);
  // A first cooling takes as long as it must.
  last_length_ = std::max(length, std::min(steps_.seconds() - start, kLongestTurn) / 2);
  credit_ += share_of_proof() * length;
}

void Turns::earn(double seconds) {
  while (credit_ < seconds && !steps_.over() && !steps_.plan_only()) take(seconds);
  credit_ -= seconds;
}

void Turns::alternate(Steps::Attempt (Steps::*proof)(double seconds), double start) {
  const Choice choice = steps_.choice;
  bool tried = false;
  for (double needed = start; !steps_.over() && !steps_.plan_only();) {
    if (credit_ > needed) {
      tried = true;
      if (steps_.choice.algorithm != choice.algorithm) steps_.decide(choice.algorithm, choice.reason);
      const double before = steps_.seconds();
      const Steps::Attempt attempt = (steps_.*proof)(credit_);
      const double taken = steps_.seconds() - before;
      hopeless_ = attempt.hopeless;
      needed = attempt.resumes ? 0 : taken;
      // What it took beyond its turn, it took because its end seemed near.
      credit_ = std::max(credit_ - taken, hopeless_ ? -taken : 0);
    }
    if (steps_.over()) return;
    if ((hopeless_ || !tried) && steps_.choice.algorithm == choice.algorithm)
      steps_.decide("anneal", choice.reason + "; no proof is in sight");
    take(needed);
  }
}

void Turns::improve_alone() {
  constexpr int kPatience = 3;
  while (!steps_.over() && !steps_.plan_only() && (steps_.time_left() || stale_ < kPatience)) take(INFINITY);
}

}  // namespace mva::core
