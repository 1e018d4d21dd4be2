// Where no forecast tells which search will prove a row first, they take turns, and share their best solution.
//
// A bound is one method's alone: the least over the parts that the ranks hold of its search. All ranks take the same
// method's turn, since they choose from the same reports. The clock decides only whose turn it is.
#pragma once

#include "local_solvers/engines/engine.hpp"

namespace mva::core::portfolio {

struct Terms {
  int threads = 1;
  double bytes = 1e9;
  bool presolve = true;
  double horizon = 1e300;  ///< the seconds that there are in all
  double head_start = 0;   ///< the seconds that soft arc consistency gets first, beyond a moment
  Team team = {};
};

class Portfolio {
 public:
  /// `problem` has no boundary.
  Portfolio(Component problem, Cost cutoff, Terms terms, Resources& resources);

  void offer(std::span<const Value> values);
  /// All ranks of the team call it together, and all are interrupted if one is.
  void take_turn();

  const Incumbent& incumbent() const { return incumbent_; }
  Cost bound() const { return std::min(bound_, incumbent_.target()); }
  bool over() const { return over_; }
  /// The seconds that it still needs, by the best forecast, or by how fast soft arc consistency is closing the gap.
  double time_to_proof() const;
  double seconds() const { return seconds_; }
  bool won_by_soft() const { return over_ && last_ == Method::soft; }

 private:
  enum class Method { soft, batches, dolls, breakout };
  struct Lane {
    Method method;
    std::unique_ptr<Engine> engine;
    double charged = 0;  // its seconds, divided by its share at the time
    double forecast = 1e300;
    double next_turn = 0;
  };

  double forecast() const;
  double share_of(const Lane& lane) const;
  std::vector<Report> exchange(Report own) const;

  Component problem_;
  Terms terms_;
  Resources& resources_;
  Incumbent incumbent_;
  std::vector<Lane> lanes_;
  Method last_ = Method::soft;
  Cost bound_ = 0;
  double soft_seconds_ = 0;
  std::vector<std::pair<double, Cost>> soft_bounds_;  // at times that grow by a fifth
  bool offered_ = false;  // values that break no hard constraint, though they may be past the cutoff
  bool solved_ = false;   // these four are the same on all ranks
  Cost target_ = kForbidden;
  bool over_ = false;
  double seconds_ = 0;
};

class PortfolioSolver : public RowSolver {
 public:
  PortfolioSolver(const Component& component, double bytes, bool presolve, Resources& resources)
      : component_(component), bytes_(bytes), presolve_(presolve), resources_(resources) {}

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return lower_bound_; }

 private:
  void solve_row(Row& row, const Terms& terms);

  const Component& component_;
  double bytes_;
  bool presolve_;
  Resources& resources_;
  std::unique_ptr<Portfolio> only_row_;  // without a boundary, the portfolio goes on from stage to stage
  Cost lower_bound_ = 0;
  std::atomic<double> head_start_ = 0;
};

}  // namespace mva::core::portfolio
