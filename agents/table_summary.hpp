#pragma once

#include "agents/mva_table.hpp"

namespace mva::core {

/// A hard constraint between agents under which each value of one variable goes with exactly one value of the other.
struct Bijection {
  InterfaceId first;
  InterfaceId second;
  std::vector<Value> second_given_first;
  MVA_FIELDS(first, second, second_given_first)
};

/// What an agent tells the planner, so that the size of every table is known before any is built. It names no private
/// variable and no cost. Shapes are over InterfaceIds.
struct TableSummary {
  std::vector<std::pair<InterfaceId, int>> sizes;  ///< of its interface variables, after presolve
  std::vector<Shape> table;                        ///< of the factors of its MVA table
  std::vector<Shape> shared;                       ///< of the functions for which it is the first agent
  std::vector<Bijection> bijections;
  int cost_bits = 0;          ///< of the sum of its largest costs
  double work = 0;            ///< nanoseconds to fill its table, roughly
  double bytes = 0;           ///< that its solvers will hold
  double function_bytes = 0;  ///< of its local functions, and of those in `shared`
  double rows = 0;
  bool predictable = true;
  std::vector<std::string> solvers;
  MVA_FIELDS(sizes, table, shared, bijections, cost_bits, work, bytes, function_bytes, rows, predictable, solvers)
};

/// Only a proof needs the `shapes`.
TableSummary summary_of(const Subproblem& subproblem, const MvaTable& table, const Skeleton& skeleton, bool presolve,
                        bool shapes);

}  // namespace mva::core
