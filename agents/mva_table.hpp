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
  MvaTable(const Subproblem& subproblem, TableSettings settings, Resources& resources);

  const std::vector<std::unique_ptr<ComponentTable>>& components() const { return components_; }
  /// Of the tables that whole() gives.
  std::vector<Shape> shapes() const;
  /// Nanoseconds for a new row, of the components that have too many rows for an agent to try them all.
  double row_work() const;
  double rows_solved() const;
  std::int64_t hits() const;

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
};

}  // namespace mva::core
