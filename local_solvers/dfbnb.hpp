#pragma once

#include <optional>

#include "local_solvers/mini_buckets.hpp"

namespace mva::core {

/// Depth-first branch and bound. All rows share one mini-bucket bound, which starts small and is rebuilt larger
/// whenever the search has cost about as much as the larger bound would.
class DfbnbSolver : public RowSolver {
 public:
  /// `order` is the order of assignment. The bound may take `memory` bytes.
  DfbnbSolver(const Component& component, std::vector<int> order, double memory, Resources& resources);

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return lower_bound_; }

 protected:
  /// Gives each row about `steps` steps, and marks those that finish. Returns the steps taken, as CPU time counts them.
  virtual double search(const FlatTables& flat, std::span<Row* const> rows, double steps);
  /// The tables that search() was given are about to be replaced.
  virtual void forget_bound() {}
  /// Offers a row private values that are in search order.
  void offer(Row& row, const Value* found) const;

  const Component& component_;
  Resources& resources_;

 private:
  bool can_grow() const;

  std::vector<int> order_;
  double memory_;
  double largest_;
  std::optional<MiniBuckets> bound_;
  double steps_left_ = 0;
  Cost lower_bound_ = 0;
};

}  // namespace mva::core
