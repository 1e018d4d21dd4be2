#pragma once

#include <span>
#include <string>

#include "tables/packed_table.hpp"

namespace mva::core {

/// Private variables that stay connected once the interface is fixed, with their functions. The variables below
/// `boundary` are the interface variables that these functions touch.
struct Component {
  std::vector<int> sizes;
  int boundary = 0;
  std::vector<CostTable> functions;
  MVA_FIELDS(sizes, boundary, functions)

  int private_count() const { return count(sizes) - boundary; }
  std::span<const int> private_sizes() const { return std::span(sizes).subspan(boundary); }
  /// The size of the search space of a row, in bits.
  double bits() const;
  /// The functions with the boundary fixed, over private variables numbered from 0.
  std::vector<CostTable> conditioned(std::span<const Value> values) const;
  /// The same as a component without a boundary.
  Component row_problem(std::span<const Value> values) const;
  /// The private variables, each as connected as it can be to the boundary and those before it.
  std::vector<int> connected_order() const;
};

struct Row {
  /// The boundary, then private values: a guess on entry, and always the best that are known.
  std::vector<Value> values;
  Score score;  ///< of `values`
  /// Solutions that cost this much are of no use. A solver may lower it when it can show the same.
  Cost cutoff = kForbidden;
  bool solved = false;
  bool in_solution = false;  ///< its values are needed, however poor the row is: the cutoff must stay as it is

  /// What a solution must stay below to be worth finding.
  Cost target() const { return std::min(cutoff, score.exact()); }
  /// Takes these private values if they score better.
  void offer(const Component& component, std::span<const Value> private_values);
};

/// Rows go to the threads, and where they are too few, each row gets several.
int threads_per_row(std::span<const Row> rows, const Resources& resources);

/// Fills the rows of one component.
class RowSolver {
 public:
  virtual ~RowSolver() = default;

  /// When interrupted, it leaves each row with the best values so far.
  virtual void solve(std::span<Row> rows) = 0;
  /// Tables over the boundary that add up to the cost of every row, from a solver that finds all rows at once.
  virtual const std::vector<PackedTable>* all_rows() { return nullptr; }
  /// No row costs less. Takes no time.
  virtual Cost lower_bound() const { return 0; }
  /// How many rows take about as long as one, which makes it worth solving rows before they are needed.
  virtual int spare_rows() const { return 0; }
};

}  // namespace mva::core
