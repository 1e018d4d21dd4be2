// Which solver fills a component's rows, and what that is expected to take.
#pragma once

#include "local_solvers/row_pruner.hpp"

namespace mva {
class LocalSolver;
}

namespace mva::core {

struct SolverSettings {
  std::string name = "auto";
  bool sampling = false;  ///< `auto` may be inexact, and prefers rows that are quick
  bool presolve = true;   ///< merge values that no function tells apart, and skip rows that cannot be optimal
  GibbsSettings gibbs;
  double memory = 1e9;                               ///< this agent's share
  std::shared_ptr<const LocalSolver> own = nullptr;  ///< if `name` is that of a solver given for this run only
};

struct SolverChoice {
  std::string name;
  Shape rows;                 ///< the boundary's classes: rows that differ only within them are the same row
  bool is_portfolio = false;  ///< it is the portfolio, and no solver that a user has given the same name
  bool exact = true;
  bool all_at_once = false;
  std::vector<Shape> tables;  ///< what the rows come as
  double row_work = 0;        ///< nanoseconds, roughly
  double work = 0;            ///< for all rows
  bool predictable = true;    ///< search may take far longer than `work`, or far less
  double bytes = 0;
  std::vector<int> order;
  std::vector<Shape> function_shapes;

  /// Whether a row that is solved again comes to the same cost.
  bool repeatable() const { return exact || name == "gibbs"; }
};

/// Every name that `local_solver` accepts.
std::vector<std::string> local_solver_names();
bool is_exact(const std::string& solver, const std::shared_ptr<const LocalSolver>& own = nullptr);

/// Throws RunError if a solver that was named cannot fit in memory.
SolverChoice choose_solver(const Component& component, const SolverSettings& settings, Resources& resources);

struct SolverRequest {
  const Component& component;
  const SolverChoice& choice;
  const SolverSettings& settings;
  std::uint64_t key;  ///< of the random streams
  std::function<SwitchCosts()> switch_costs;
  Resources& resources;
};

/// Whether the CPU would skip rows of this search that cannot be optimal.
bool prunes_rows(const SolverRequest& request);
std::unique_ptr<RowSolver> make_cpu_solver(const SolverRequest& request);

}  // namespace mva::core
