// The same problem with its costs shifted between the functions until they agree, by the ascent of the dual bound
// (moves/ascent.hpp). The least entries then add up to nearly the linear relaxation, which virtual arc consistency
// also aims at, and a search starts from there.
//
// Floats only choose the shifts. Each is rounded, taken from one table and given to another, so every assignment costs
// exactly `scale` times what it did.
#pragma once

#include "local_solvers/row_solver.hpp"
#include "moves/ascent.hpp"

namespace mva::core {

struct CostUnit {
  Cost scale = 1;

  /// What a scaled cost must stay below for the original to stay below `target`.
  Cost limit_for(Cost target) const { return target > kLargestTotal / scale ? kForbidden : (target - 1) * scale + 1; }
  /// Original costs are whole, so it is rounded up.
  Cost bound_from(Cost scaled) const { return scaled >= kForbidden ? kForbidden : (scaled + scale - 1) / scale; }
};

struct ShiftedProblem {
  Component problem;
  CostUnit unit;
  Cost bound;  ///< in the original's units
  MemoryBudget::Lease lease;
};

class CostShifter {
 public:
  /// `problem` has no boundary.
  CostShifter(const Component& problem, Resources& resources);

  /// Ends early once the bound has stopped rising.
  void ascend(double seconds);
  bool has_converged() const { return stride_ == 0; }
  Cost bound() const { return bound_; }
  /// Null if the costs could overflow, or there is no room.
  std::shared_ptr<const ShiftedProblem> shifted();

 private:
  const Component& problem_;
  Resources& resources_;
  moves::FlatNetwork network_;
  moves::CostRanges ranges_;
  moves::Ascent ascent_;
  int sweeps_left_;
  float stride_;
  Cost bound_ = 0;
};

}  // namespace mva::core
