// Most rows of a hard component need not be solved. Suppose that, whatever the other agents do, switching the interface
// from row r to row s adds at most d outside the component. Then r is in no optimal solution unless it costs at most
// cost(s) + d, and a search with that cutoff ends much sooner. All of this is known to the agent alone.
#pragma once

#include "local_solvers/gibbs.hpp"

namespace mva::core {

/// By boundary variable: entry [from * size + to] is the most that changing it adds outside the component.
using SwitchCosts = std::vector<std::vector<Cost>>;

/// Adds to `costs` the most that `function` can rise by, for each change of the variable at `position`.
void add_switch_costs(std::vector<Cost>& costs, const CostTable& function, int position);

/// Wraps an exact search. It gives each row a good guess and a cutoff, and solves the promising rows first.
class RowPruner : public RowSolver {
 public:
  /// Without `switch_costs` it only guesses.
  RowPruner(std::unique_ptr<RowSolver> search, const Component& component, SwitchCosts switch_costs,
            Resources& resources);

  void solve(std::span<Row> rows) override;
  Cost lower_bound() const override { return search_->lower_bound(); }

 private:
  void guess(std::span<Row> rows);
  void learn(const Row& row, std::span<Row> open);
  void tighten(Row& row, const Row& rival) const;

  std::unique_ptr<RowSolver> search_;
  const Component& component_;
  SwitchCosts switch_costs_;
  GibbsSolver sampler_;
  std::vector<Row> rivals_;
};

}  // namespace mva::core
