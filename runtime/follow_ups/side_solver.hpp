// Solves other problems on rank 0 once the agents are done, within the run's own limits.
#pragma once

#include "runtime/run.hpp"

namespace mva::core {

class SideSolver {
 public:
  SideSolver(const Options& options, const Resources& resources, const Stopwatch& started)
      : options_(options), resources_(resources), started_(started), seconds_before_(started.seconds()) {}

  struct Answer {
    Verdict status = Verdict::unknown;
    Cost cost = kForbidden;
    std::vector<Value> values = {};

    bool solved() const { return cost < kForbidden; }
    bool proven() const { return status == Verdict::optimal || status == Verdict::infeasible; }
  };
  /// A solution that costs `least` counts as optimal. What does not fit the memory stays unknown.
  Answer solve(const Problem& problem, double seconds, Cost least = 0) const;

  bool stopped() const { return resources_.stop.requested() || seconds_left() <= 0; }
  /// Infinite without a time limit.
  double seconds_left() const { return options_.time_limit.value_or(INFINITY) - started_.seconds(); }
  /// What the run itself took.
  double seconds_before() const { return seconds_before_; }
  /// For a search that might never end: the time left, or without a limit, some in proportion to the run.
  double patience() const;

 private:
  const Options& options_;
  const Resources& resources_;
  const Stopwatch& started_;
  double seconds_before_;
};

}  // namespace mva::core
