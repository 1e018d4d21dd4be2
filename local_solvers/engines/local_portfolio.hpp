// The portfolio of local engines for one problem of tables. No forecast tells which will prove it first, so they take
// turns, and share their best solution.
#pragma once

#include "local_solvers/engines/local_engine.hpp"
#include "portfolio/portfolio.hpp"

namespace mva::core::engines {

class LocalPortfolio {
 public:
  /// `problem` has no boundary.
  LocalPortfolio(Component problem, Cost cutoff, const Settings& settings, Resources& resources);

  void offer(std::span<const Value> values);
  /// Returns the place of the engine that it stepped. All ranks of the team call it together.
  int step();

  const Incumbent& incumbent() const { return setup_.incumbent; }
  Cost bound() const { return std::min(portfolio_.state().lower_bound, incumbent().target()); }
  bool over() const { return over_; }
  double time_to_proof() const { return portfolio_.time_to_proof(); }
  double seconds() const { return portfolio_.state().seconds; }

 private:
  Setup setup_;
  Portfolio portfolio_;
  bool over_ = false;
};

/// Solves each row by a portfolio of its own.
class PortfolioSolver : public RowSolver {
 public:
  PortfolioSolver(const Component& component, Settings settings, Resources& resources)
      : component_(component), settings_(std::move(settings)), resources_(resources) {}

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return lower_bound_; }

 private:
  void solve_row(Row& row, Settings settings);

  const Component& component_;
  Settings settings_;
  Resources& resources_;
  std::unique_ptr<LocalPortfolio> only_row_;  // without a boundary, it goes on from stage to stage
  Cost lower_bound_ = 0;
  std::atomic<double> head_start_ = 0;  // the first engine's time on the rows that it has won lately
};

}  // namespace mva::core::engines
