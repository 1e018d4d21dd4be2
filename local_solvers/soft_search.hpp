#pragma once

#include "local_solvers/row_solver.hpp"

namespace mva::core {

/// Branch and bound under soft arc consistency, with a dynamic variable order: for large domains and wide problems.
class SoftSearchSolver : public RowSolver {
 public:
  SoftSearchSolver(const Component& component, Resources& resources) : component_(component), resources_(resources) {}

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return lower_bound_; }

 private:
  void solve_row(Row& row);

  const Component& component_;
  Resources& resources_;
  Cost lower_bound_ = 0;
};

}  // namespace mva::core
