#include "local_solvers/elimination.hpp"

namespace mva::core {

EliminationSolver::EliminationSolver(const Component& component, std::vector<Shape> shapes, std::vector<int> order,
                                     bool whole, Resources& resources)
    : component_(component),
      shapes_(std::move(shapes)),
      order_(std::move(order)),
      whole_(whole),
      resources_(resources) {}

Buckets EliminationSolver::eliminate(const Row* fixed) {
  std::vector<PackedTable> tables;
  tables.reserve(shapes_.size());
  for (std::size_t f = 0; f < shapes_.size(); ++f) {
    PackedTable& table = tables.emplace_back(component_.functions[f], shapes_[f], resources_.memory);
    if (fixed == nullptr) continue;
    table = table.with_axes([&](Axis& axis) {
      if (axis.variable < component_.boundary) substitute(axis, {axis.variable, {fixed->values[axis.variable]}});
    });
  }
  return {std::move(tables), order_, [](int variable) { return variable; }, resources_};
}

const std::vector<PackedTable>* EliminationSolver::all_rows() {
  if (!whole_) return nullptr;
  if (!buckets_) {
    buckets_ = eliminate(nullptr);
    for (const PackedTable& table : buckets_->remainder()) lower_bound_ = add(lower_bound_, table.least());
  }
  return &buckets_->remainder();
}

void EliminationSolver::solve(std::span<Row> rows) {
  all_rows();
  resources_.threads.for_each(rows.size(), !whole_, [&](std::size_t r) {
    Row& row = rows[r];
    // A fixed variable has a domain of one value.
    std::vector<Value> values = whole_ ? row.values : std::vector<Value>(row.values.size());
    const auto value_of = [&](int variable) -> Value& { return values[variable]; };
    if (whole_) {
      buckets_->complete(value_of);
    } else {
      eliminate(&row).complete(value_of);
    }
    row.offer(component_, std::span(values).subspan(component_.boundary));
    row.solved = true;
  });
}

}  // namespace mva::core
