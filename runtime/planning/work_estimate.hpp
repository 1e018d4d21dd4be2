// What the agents' table summaries say about the ways to a proof, before any is tried. Work is in nanoseconds, roughly.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

struct WorkEstimate {
  /// `reach` is the work that there is time for.
  WorkEstimate(const Workload& workload, Forecast forecast, double reach);

  /// For the result's `reason`.
  std::string about_dpop() const { return describe(dpop); }
  std::string against_dpop() const;
  static std::string describe(const Forecast& dpop);

  Forecast dpop;
  // Of filling the MVA tables.
  double fill_work = 0;
  double rows = 0;
  double searched_rows = 0;
  bool predictable = true;
  bool can_fill = false;
  bool can_pool = false;  ///< there is room for the copies of the functions that a portfolio takes

  double dpop_work = 0;  ///< with the filling
  bool dpop_fits = false;
  bool dpop_is_quick = false;
};

}  // namespace mva::core
