// Most rows of a hard component need not be solved. Suppose that, whatever the other agents do, switching the interface
// from row r to row s adds at most d outside the component. Then r is in no optimal solution unless it costs at most
// cost(s) + d, and a search with that cutoff ends much sooner. All of this is known to the agent alone.
//
// Why that is sound together with the rest:
// - Only a row that is strictly worse goes, so every optimal solution stays. Any number of components and agents may
//   therefore prune at once, and a bound that counts pruned rows as forbidden is still a bound on the optimum.
// - A row stands for a class of values, which functions outside may tell apart. So d is the worst over the values of
//   r's class, each going to the best for it in s's class.
// - cost(s) is that of private values that are in hand, so it does not matter whether s is itself solved or pruned.
// - A row that was evicted may be pruned the second time, though a solution uses it. Row::in_solution exempts it.
#pragma once

#include "local_solvers/gibbs.hpp"

namespace mva::core {

/// By boundary variable: entry [from * size + to] is the most that changing it adds outside the component.
using SwitchCosts = std::vector<std::vector<Cost>>;

/// Adds to `costs` the most that `function` can rise by, for each change of the variable at `position`.
void add_switch_costs(std::vector<Cost>& costs, const CostTable& function, int position, const Stop& stop);

/// Wraps an exact search. It gives each row a good guess and a cutoff, and solves the promising rows first.
class RowPruner : public RowSolver {
 public:
  /// Rows name each class of `classes` by its first value. Without `switch_costs` it only guesses.
  RowPruner(std::unique_ptr<RowSolver> search, const Component& component, const Shape& classes,
            SwitchCosts switch_costs, Resources& resources);

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return search_->lower_bound(); }

 private:
  void guess(std::span<Row> rows);
  void learn(const Row& row, std::span<Row> open);
  void tighten(Row& row, const Row& rival) const;

  std::unique_ptr<RowSolver> search_;
  const Component& component_;
  SwitchCosts switch_costs_;
  const Stop& stop_;
  GibbsSolver sampler_;
  std::vector<Row> rivals_;
};

}  // namespace mva::core
