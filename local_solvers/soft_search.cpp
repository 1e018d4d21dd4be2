#include "local_solvers/soft_search.hpp"

#include <algorithm>

#include "base/thresholds.hpp"
#include "local_solvers/soft_network.hpp"

namespace mva::core {
namespace {

/// "The variable's value is from `low` to `high`", and where to return for the opposite.
struct Decision {
  int variable;
  Value low;
  Value high;
  std::size_t mark;
  Cost bound;  // of the node where it was taken
};

/// The variable of the last failure while it is open; else the one with the fewest values for its conflicts.
int choose_variable(const SoftNetwork& network, int last_conflict) {
  if (last_conflict >= 0 && network.values(last_conflict).size() > 1) return last_conflict;
  int chosen = -1;
  double least = 1e300;
  for (int variable = 0; variable < network.variable_count(); ++variable) {
    const int size = count(network.values(variable));
    if (size == 1) continue;
    if (const double ratio = size / (network.conflict_weight(variable) + 1); ratio < least) {
      least = ratio;
      chosen = variable;
    }
  }
  return chosen;
}

Decision decide(const SoftNetwork& network, int variable) {
  const Value value = network.promising(variable);
  Decision decision{variable, value, value, network.mark(), network.lower_bound()};
  const auto values = network.values(variable);
  if (count(values) <= thresholds.halved_domain) return decision;
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const Value middle = (*low + *high) / 2;
  decision.low = value <= middle ? *low : middle + 1;
  decision.high = value <= middle ? middle : *high;
  return decision;
}

void apply(SoftNetwork& network, const Decision& decision, bool inside) {
  for (int i = count(network.values(decision.variable)); i-- > 0;) {
    const Value value = network.values(decision.variable)[i];
    if ((value >= decision.low && value <= decision.high) != inside) network.remove(decision.variable, value);
  }
}

}  // namespace

void SoftSearchSolver::solve_row(Row& row) {
  double entries = 0;
  for (const CostTable& function : component_.functions) entries += static_cast<double>(function.costs.size());
  const MemoryBudget::Lease lease = resources_.memory.take(4 * entries * sizeof(Cost), "the search of a row");
  SoftNetwork network(component_.private_sizes(), component_.conditioned(row.values), resources_.stop);
  std::vector<Decision> open;
  std::vector<Value> values(network.variable_count());
  int last_conflict = -1;
  for (int decided = -1;;) {
    if (network.propagate(row.target())) {
      if (component_.boundary == 0 && open.empty()) lower_bound_ = std::max(lower_bound_, network.lower_bound());
      decided = choose_variable(network, last_conflict);
      if (decided >= 0) {
        apply(network, open.emplace_back(decide(network, decided)), true);
        continue;
      }
      for (int variable = 0; variable < count(values); ++variable) values[variable] = network.values(variable)[0];
      row.offer(component_, values);
    }
    last_conflict = decided;
    while (!open.empty() && open.back().bound >= row.target()) open.pop_back();
    if (open.empty()) break;
    network.undo_to(open.back().mark);
    apply(network, open.back(), false);
    decided = open.back().variable;
    open.pop_back();
  }
  row.solved = true;
}

void SoftSearchSolver::solve(std::span<Row> rows) {
  resources_.threads.for_each(rows.size(), true, [&](std::size_t r) { solve_row(rows[r]); });
}

}  // namespace mva::core
