#pragma once

#include "agents/row_cache.hpp"
#include "local_solvers/choice.hpp"

namespace mva::core {

struct TableSettings {
  SolverSettings solver;
  bool eager = false;
  double cache_bytes = 1e8;                                                          ///< this agent's share
  std::uint64_t key = 0;                                                             ///< of this agent's random streams
  std::function<void(std::int64_t rows)> count_rows = [](std::int64_t /*rows*/) {};  ///< for progress reports
  std::function<std::unique_ptr<RowSolver>(const SolverRequest&)> make_solver = make_cpu_solver;
};

/// One factor of an MVA table: the rows of one component. Its interface speaks of the agent's variables.
///
/// Cutoffs: costs are never negative, so a row that costs the cutoff is in no better solution, and counts as forbidden.
/// The cutoff only falls, so that stays true of cached rows in later stages. A bound made from such rows holds only up
/// to the cutoff, and all who report one cap it there. A sampler's table has no cutoff.
///
/// Eviction: a row that is solved again costs the same, or is now pruned. Either is true of the optimal solutions, so
/// an algorithm may mix old and new answers. complete() gives values of the first cost in any case. Only an inexact
/// solver of the user's may answer differently each time, so its rows are never evicted.
///
/// Changes: a row depends on the component's functions alone, but whether it is pruned depends on the cutoff and on the
/// agent's other functions. So after a change, an equal component keeps its rows that are not forbidden. Elimination of
/// all rows at once prunes none, and keeps everything.
class ComponentTable {
 public:
  /// `variables` gives the agent's number for each variable of the component.
  ComponentTable(Component component, std::vector<int> variables, const TableSettings& settings,
                 std::function<SwitchCosts()> switch_costs, Resources& resources);
  ComponentTable(const ComponentTable&) = delete;
  ComponentTable& operator=(const ComponentTable&) = delete;

  const SolverChoice& choice() const { return choice_; }
  std::vector<Shape> shapes() const;
  /// These two count from the last renew().
  double rows_solved() const { return rows_solved_ - rows_before_; }
  std::int64_t hits() const { return hits_; }

  int last_variable() const { return variables_.back(); }
  bool is_of(const Component& component, std::span<const int> variables) const;
  /// For another answer. It must never have pruned a row.
  void renew();
  void take_rows_of(const ComponentTable& earlier);

  /// `rows` holds `scores.size()` interface assignments, one after another.
  void add_scores(std::span<const Value> rows, std::span<Score> scores);
  /// Sets the private variables in `values` to the best for its interface values.
  void complete(std::span<Value> values);
  void fill();
  /// Tables that add up to the cost of every row that agrees with `fixed`, where kNoValue leaves a variable free.
  std::vector<PackedTable> whole(std::span<const Value> fixed);
  /// Tables that add up to no more than any row's cost, from what is known without solving a row by itself.
  std::vector<PackedTable> bounds();
  Cost lower_bound() const;

  /// Searches start from the private values in `values`, and rows that cost `cutoff` or more count as forbidden.
  void aim(std::span<const Value> values, Cost cutoff);
  /// Replaces the private values by better ones if any were seen for this interface, and returns the gain.
  Cost improve(std::span<Value> values);

 private:
  /// The first row of the class that these interface values belong to.
  void set_boundary(std::span<const Value> interface, std::vector<Value>& values) const;
  Row new_row(std::span<const Value> boundary) const;
  /// How many rows may be solved at once.
  std::size_t batch_size() const;
  void solve(std::vector<Row>& rows);
  void remember(const Row& row);
  void add_neighbours(std::vector<Row>& rows) const;
  /// Tabulates `shape`, a part of choice_.rows; the other variables stay as in `boundary`.
  PackedTable tabulate(const Shape& shape, std::vector<Value> boundary, bool solve_missing);
  const std::vector<PackedTable>* all_rows();
  PackedTable renamed(const PackedTable& table) const;

  Component component_;
  std::vector<int> variables_;
  Resources& resources_;
  std::function<void(std::int64_t)> count_rows_;
  SolverChoice choice_;
  std::unique_ptr<RowSolver> solver_;
  bool exact_;
  bool may_evict_;
  std::vector<std::vector<Value>> first_alike_;  // by boundary variable and value
  RowCache cache_;
  MemoryBudget::Lease eager_lease_;
  std::vector<MemoryBudget::Lease> kept_leases_;  // of rows that are never evicted
  std::vector<Value> guess_;
  std::vector<Value> scratch_;
  std::optional<Row> unfinished_;  // the row of the guess, if its search was interrupted
  Cost cutoff_ = kForbidden;
  Cost ceiling_ = 0;
  Cost floor_ = 0;
  double rows_solved_ = 0;
  double rows_before_ = 0;
  std::int64_t hits_ = 0;
};

}  // namespace mva::core
