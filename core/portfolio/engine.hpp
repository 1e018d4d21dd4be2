// An engine is any method that finds solutions or bounds in steps, and goes on at each step from where it was. It may
// work on one row in one thread, or run a distributed algorithm on all ranks.
#pragma once

#include "tables/cost.hpp"

namespace mva::core {

/// As a number of seconds.
inline constexpr double kNoForecast = 1e300;

/// What a portfolio's engines have achieved together.
struct PortfolioState {
  Cost lower_bound = 0;
  Cost upper_bound = kForbidden;
  bool solved = false;            ///< an assignment breaks no hard constraint, though it may be past the cutoff
  double seconds = 0;             ///< that they were charged
  double forecast = kNoForecast;  ///< the best of theirs
};

struct StepResult {
  double seconds = 0;  ///< to charge the engine
  Cost lower_bound = 0;
  Cost upper_bound = kForbidden;
  bool solved = false;
  bool interrupted = false;
};

class Engine {
 public:
  static constexpr double kLeastShare = 0.08;

  virtual ~Engine() = default;
  /// Works for about this long.
  virtual StepResult step(double seconds) = 0;
  /// Its time, relative to the other engines'. At 0 it is passed over. Unless an engine knows better, the one with the
  /// best forecast gets nearly all.
  virtual double share(const PortfolioState& state) const { return forecast <= state.forecast ? 1 : kLeastShare; }
  /// Its forecast, or else any guess.
  virtual double time_to_proof(const PortfolioState& /*state*/) const { return forecast; }

  // In seconds.
  double forecast = kNoForecast;  ///< to its proof
  double least_step = 0;          ///< it waits until it has this much credit
  double credit = 0;              ///< what it has at first is its head start
};

}  // namespace mva::core
