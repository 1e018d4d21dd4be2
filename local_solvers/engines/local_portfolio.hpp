// The local engines for one problem of tables. The problem is reduced, and each of its parts gets a portfolio. No
// forecast tells which engine will prove a part first, so they take turns, and share their best solution.
#pragma once

#include "local_solvers/engines/local_engine.hpp"
#include "local_solvers/reduction/reduction.hpp"

namespace mva::core::engines {

class LocalPortfolio {
 public:
  /// `problem` has no boundary.
  LocalPortfolio(Component problem, Cost cutoff, const Settings& settings, Resources& resources);
  ~LocalPortfolio();

  void offer(std::span<const Value> values);
  /// One step in each open part. Returns whether the first engine took them all. All ranks of the team call it
  /// together.
  bool step();

  const Incumbent& incumbent() const { return incumbent_; }
  Cost bound() const;
  // The ranks of a team agree on these.
  bool over() const { return over_; }
  double time_to_proof() const;
  double seconds() const;

 private:
  class Part;

  void join_solutions();

  Cost cutoff_;
  ReducedProblem reduction_;
  std::vector<std::unique_ptr<Part>> parts_;
  Incumbent incumbent_;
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
