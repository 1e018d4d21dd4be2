#pragma once

#include "agents/component_table.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

/// For each assignment of an agent's interface variables, its best private values and their local cost.
///
/// It is factored: with the interface fixed, the private variables fall into components that each touch a few interface
/// variables, and a row is the sum of one small row per component and of the functions that have no private variable.
/// Variables are numbered as in the subproblem, which must outlive the table.
class MvaTable {
 public:
  /// It takes what still holds from an `earlier` table of the same agent, whose subproblem may be gone.
  MvaTable(const Subproblem& subproblem, TableSettings settings, Resources& resources,
           std::unique_ptr<MvaTable> earlier = nullptr);
  /// For another answer with the same subproblem. Returns false if it may have pruned rows, and must be made again.
  bool renew();

  const std::vector<std::unique_ptr<ComponentTable>>& components() const { return components_; }
  bool has_functions() const { return !subproblem_.local.empty(); }
  /// Of the tables that whole() gives.
  std::vector<Shape> shapes() const;
  /// Nanoseconds for a new row, of the components that have too many rows for an agent to try them all.
  double row_work() const;
  double rows_solved() const;
  std::int64_t hits() const;
  const TableSettings& settings() const { return settings_; }

  /// For the metrics of a PricedComponent, which may call it from any thread.
  enum PricedBy : std::uint8_t { kByDiagram = 1, kByKnapsack = 2, kByRowSolver = 4 };
  void count_priced_row(PricedBy solver) {
    priced_rows_.fetch_add(1, std::memory_order_relaxed);
    if (!has_priced(solver)) priced_by_ |= solver;
  }
  std::int64_t priced_rows() const { return priced_rows_; }
  bool has_priced(PricedBy solver) const { return (priced_by_ & solver) != 0; }

  /// Solves every row now, if the table is eager.
  void prepare();
  /// `rows` holds `scores.size()` interface assignments, one after another.
  void score(std::span<const Value> rows, std::span<Score> scores);
  /// The values of all of the agent's variables in the row of these interface values.
  std::vector<Value> solution(std::span<const Value> interface);

  /// For sweeps, which are too quick to ask for rows. A component whose rows are few and quick to solve is a table over
  /// the interface; of the others, the private variables and functions are laid open.
  struct Opened {
    std::vector<const CostTable*> functions;
    std::vector<int> privates;
  };
  /// It may take about this work, the first time. A solver that the user has named is given all that it needs.
  void open(double work);
  const Opened& opened() const { return opened_.value(); }
  /// Completes the agent's values with those of the rows that stood in for private variables.
  void close(std::span<Value> values);

  // These ask the same of every ComponentTable.
  std::vector<PackedTable> whole(std::span<const Value> fixed);
  std::vector<PackedTable> bounds();
  Cost lower_bound() const;
  void aim(std::span<const Value> values, Cost cutoff);
  Cost improve(std::span<Value> values);

 private:
  template <class Ask>
  std::vector<PackedTable> gather(Ask&& ask);

  const Subproblem& subproblem_;
  TableSettings settings_;
  std::vector<const CostTable*> direct_;
  std::vector<PackedTable> packed_direct_;
  std::vector<std::vector<const CostTable*>> groups_;  // the functions of each component
  std::vector<std::unique_ptr<ComponentTable>> components_;
  std::optional<Opened> opened_;
  std::vector<ComponentTable*> closed_;
  std::vector<CostTable> closed_rows_;
  std::atomic<std::int64_t> priced_rows_ = 0;
  std::atomic<int> priced_by_ = 0;
};

}  // namespace mva::core
