#pragma once

#include <optional>

#include "local_solvers/row_solver.hpp"
#include "tables/buckets.hpp"

namespace mva::core {

/// Variable elimination. With the boundary left free, one pass gives every row.
class EliminationSolver : public RowSolver {
 public:
  /// `shapes` are those of the component's functions. Unless `whole`, each row is eliminated by itself.
  EliminationSolver(const Component& component, std::vector<Shape> shapes, std::vector<int> order, bool whole,
                    Resources& resources);

  void solve(std::span<Row> rows) override;
  const std::vector<PackedTable>* all_rows() override;
  Cost lower_bound() const override { return lower_bound_; }

 private:
  Buckets eliminate(const Row* fixed);

  const Component& component_;
  std::vector<Shape> shapes_;
  std::vector<int> order_;
  bool whole_;
  Resources& resources_;
  std::optional<Buckets> buckets_;
  Cost lower_bound_ = 0;
};

}  // namespace mva::core
