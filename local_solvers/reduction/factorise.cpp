#include "local_solvers/reduction/factorise.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// The entries of a table for one tuple of all its variables but two.
struct Slice {
  const Cost* costs;
  std::size_t row_stride;
  std::size_t column_stride;
  int rows;
  int columns;

  Cost at(int row, int column) const { return costs[row * row_stride + column * column_stride]; }

  /// Whether each entry is a cost of its row plus one of its column. Any allowed entry then tells both.
  bool is_additive() const {
    int pivot = 0;
    while (pivot < rows * columns && at(pivot / columns, pivot % columns) >= kForbidden) ++pivot;
    if (pivot == rows * columns) return true;
    const int pivot_row = pivot / columns;
    const int pivot_column = pivot % columns;
    for (int row = pivot_row + 1; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        const Cost of_row = at(row, pivot_column);
        const Cost of_column = at(pivot_row, column);
        const bool allowed = of_row < kForbidden && of_column < kForbidden;
        if (allowed != (at(row, column) < kForbidden)) return false;
        if (allowed && at(row, column) != of_row + of_column - at(pivot_row, pivot_column)) return false;
      }
    }
    return true;
  }
};

/// `odd` is an entry unlike the first. Its slice goes first, since in a clause no other tells.
bool interact(const CostTable& table, int first, int second, std::size_t odd) {
  Slice slice{nullptr, table.stride(first), table.stride(second), table.sizes[first], table.sizes[second]};
  const auto is_additive_at = [&](std::size_t at) {
    slice.costs = &table.costs[at];
    return slice.is_additive();
  };
  const std::size_t row = odd / slice.row_stride % slice.rows;
  const std::size_t column = odd / slice.column_stride % slice.columns;
  if (!is_additive_at(odd - row * slice.row_stride - column * slice.column_stride)) return true;
  for (std::size_t before = 0; before < table.costs.size(); before += slice.row_stride * slice.rows) {
    for (std::size_t between = 0; between < slice.row_stride; between += slice.column_stride * slice.columns) {
      for (std::size_t after = 0; after < slice.column_stride; ++after) {
        if (!is_additive_at(before + between + after)) return true;
      }
    }
  }
  return false;
}

CostTable least_without(const CostTable& table, int position) {
  std::vector<int> scope = table.scope;
  scope.erase(scope.begin() + position);
  return marginal(table, scope);
}

}  // namespace

void factorise(CostTable table, std::vector<CostTable>& parts) {
  const std::size_t odd =
      std::ranges::find_if(table.costs, [&](Cost cost) { return cost != table.costs[0]; }) - table.costs.begin();
  if (odd == table.costs.size()) return parts.push_back({{}, {}, {table.costs[0]}});
  const int arity = count(table.costs) <= thresholds.factorised_entries ? table.arity() : 0;
  for (int second = 1; second < arity; ++second) {
    for (int first = 0; first < second; ++first) {
      if (interact(table, first, second, odd)) continue;
      CostTable with_first = least_without(table, second);
      subtract_from(table, with_first);
      factorise(std::move(with_first), parts);
      return factorise(least_without(table, first), parts);
    }
  }
  parts.push_back(std::move(table));
}

}  // namespace mva::core
