// Column generation: the best bound that prices can give in one branch.
#pragma once

#include "algorithms/prices/coordinator.hpp"
#include "algorithms/prices/master.hpp"
#include "algorithms/prices/volume.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {

/// A part of the problem's assignments.
struct Branch {
  Cost bound = 0;
  std::vector<double> prices;  ///< the best so far, at first its parent's
  std::vector<Decision> decisions = {};
  std::vector<Limit> limits = {};
  Neighbourhood neighbourhood = {};
  std::vector<ColumnId> fixed = {};
  double widest = thresholds.quick_beam;  ///< of the beams that search for rows

  bool is_whole() const { return decisions.empty() && limits.empty() && is_for_proof(); }
  bool is_for_proof() const { return neighbourhood.key == 0 && fixed.empty(); }
};

class Relaxation {
 public:
  /// The sum of the rows' weights at some prices. The least is no more than `doubt` below it.
  struct Point {
    FixedPrices prices;
    Cost weight = 0;
    Cost doubt = 0;
    double value() const { return prices.real(weight); }
  };

  Relaxation(Coordinator& coordinator, Lagrangian& lagrangian, int aggregates)
      : coordinator_(coordinator), lagrangian_(lagrangian), aggregates_(aggregates), radius_(lagrangian.spread() / 4) {}

  // These raise the branch's bound, and may stop once that reaches the cutoff. The last two need the first.
  /// Restricts the blocks to the branch, propagates the couplings, and prices once.
  Task<> enter(Branch& branch);
  /// The first-order method, for so many rounds at most. Returns whether it has converged.
  Task<bool> ascend(Branch& branch, int rounds);
  /// Rounds of the master. It ends within this share of the gap to the cutoff.
  Task<bool> generate(Branch& branch, int rounds, double tolerance);
  /// Gives the master the columns that the blocks have kept from an earlier answer.
  Task<> recall();
  /// Asks for the rows at the best prices again, with wider beams.
  Task<> widen(Branch& branch);

  /// Whether wider beams could raise its bound.
  bool is_in_doubt(const Branch& branch) const {
    return !is_closed(branch) && best_.doubt > 0 && likely_bound() > branch.bound;
  }
  bool seems_closed(const Branch& branch) const { return is_closed(branch) || likely_bound() >= coordinator_.cutoff(); }
  bool is_closed(const Branch& branch) const { return branch.bound >= coordinator_.cutoff(); }
  const Point& best() const { return best_; }
  const Master::Solution& mix() const { return mix_; }
  double work() const { return coordinator_.work + (master_ ? master_->work() : 0); }

 private:
  enum class Take { none, improving, all };
  struct Round {
    double value = 0;
    std::vector<double> excess;  // see Volume
    bool added = false;
  };
  /// The bound, if the rows that the beams found were the best.
  Cost likely_bound() const { return lagrangian_.bound(best_.weight, best_.prices.shift); }
  Task<Round> price(Branch& branch, std::vector<double> prices, Take take);

  Coordinator& coordinator_;
  Lagrangian& lagrangian_;
  int aggregates_;
  std::optional<Master> master_;  // a problem that the first prices solve needs no library
  std::optional<Volume> volume_;
  std::vector<ColumnId> dropped_;
  Point best_;
  Master::Solution mix_;
  double radius_;
  int rounds_ = 0;
  bool has_columns_ = false;  // for each aggregate in this branch
};

}  // namespace mva::core::prices
