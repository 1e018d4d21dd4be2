#include "agents/outline.hpp"

#include <algorithm>
#include <bit>

#include "model/reduction.hpp"

namespace mva::core {

Outline outline_of(const Subproblem& subproblem, const MvaTable& table, const Skeleton& skeleton, bool shrink,
                   bool shapes) {
  Outline outline;
  const std::vector<InterfaceId>& ids = subproblem.public_ids;
  const auto published = [&](Shape shape) {
    for (Axis& axis : shape) axis.variable = ids[axis.variable];
    return shape;
  };
  for (int v = 0; v < subproblem.interface_count; ++v) outline.sizes.emplace_back(ids[v], subproblem.sizes[v]);
  for (Shape& shape : shapes ? table.shapes() : std::vector<Shape>())
    outline.table.push_back(published(std::move(shape)));
  Cost ceiling = 0;
  const auto weigh = [&](const CostTable& function) {
    ceiling += function.ceiling();
    outline.function_bytes += 2.0 * sizeof(CostTable) + static_cast<double>(function.costs.size() * sizeof(Cost));
  };
  std::for_each(subproblem.local.begin(), subproblem.local.end(), weigh);
  for (const CostTable& function : subproblem.shared) {
    if (!subproblem.is_first_in(function, skeleton)) continue;
    weigh(function);
    if (shapes) outline.shared.push_back(published(shape_of(function, shrink)));
    const auto implied = shrink ? implied_values(function, 0) : std::nullopt;
    if (!implied || function.sizes[0] != function.sizes[1]) continue;
    std::vector<Value> sorted = *implied;
    std::sort(sorted.begin(), sorted.end());
    if (std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end())
      outline.ties.push_back({ids[function.scope[0]], ids[function.scope[1]], *implied});
  }
  outline.cost_bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(ceiling)));
  for (const auto& component : table.components()) {
    const SolverChoice& choice = component->choice();
    outline.work += choice.work;
    outline.bytes += choice.bytes;
    outline.rows += entry_count(choice.rows);
    outline.predictable = outline.predictable && choice.predictable;
    if (std::find(outline.solvers.begin(), outline.solvers.end(), choice.name) == outline.solvers.end())
      outline.solvers.push_back(choice.name);
  }
  return outline;
}

}  // namespace mva::core
