#include "agents/table_summary.hpp"

#include <algorithm>
#include <bit>

#include "model/presolved.hpp"

namespace mva::core {

TableSummary summary_of(const Subproblem& subproblem, const MvaTable& table, const Skeleton& skeleton, bool presolve,
                        bool shapes) {
  TableSummary summary;
  const std::vector<InterfaceId>& ids = subproblem.public_ids;
  const auto published = [&](Shape shape) {
    for (Axis& axis : shape) axis.variable = ids[axis.variable];
    return shape;
  };
  for (int v = 0; v < subproblem.interface_count; ++v) summary.sizes.emplace_back(ids[v], subproblem.sizes[v]);
  for (Shape& shape : shapes ? table.shapes() : std::vector<Shape>())
    summary.table.push_back(published(std::move(shape)));
  Cost ceiling = 0;
  const auto weigh = [&](const CostTable& function) {
    ceiling += function.ceiling();
    summary.function_bytes += 2.0 * sizeof(CostTable) + static_cast<double>(function.costs.size() * sizeof(Cost));
  };
  std::for_each(subproblem.local.begin(), subproblem.local.end(), weigh);
  for (const CostTable& function : subproblem.shared) {
    if (!subproblem.is_first_in(function, skeleton)) continue;
    weigh(function);
    if (shapes) summary.shared.push_back(published(shape_of(function, presolve)));
    const auto implied = presolve ? implied_values(function, 0) : std::nullopt;
    if (!implied || function.sizes[0] != function.sizes[1]) continue;
    std::vector<Value> sorted = *implied;
    std::sort(sorted.begin(), sorted.end());
    if (std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end())
      summary.bijections.push_back({ids[function.scope[0]], ids[function.scope[1]], *implied});
  }
  summary.cost_bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(ceiling)));
  for (const auto& component : table.components()) {
    const SolverChoice& choice = component->choice();
    summary.work += choice.work;
    summary.bytes += choice.bytes;
    summary.rows += entry_count(choice.rows);
    summary.predictable = summary.predictable && choice.predictable;
    if (std::find(summary.solvers.begin(), summary.solvers.end(), choice.name) == summary.solvers.end())
      summary.solvers.push_back(choice.name);
  }
  return summary;
}

}  // namespace mva::core
