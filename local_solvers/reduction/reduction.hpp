// Presolve of one problem of tables, before its portfolio. In rounds, it splits tables into smaller ones, eliminates
// small variables, and removes values as model/presolver.hpp does. What is left falls into parts that share no
// function.
//
// Each step leaves a problem with the same optimum, and the next takes that as the problem. A solution of the parts
// goes back through the steps at the same cost.
#pragma once

#include "local_solvers/reduction/small_variables.hpp"
#include "local_solvers/row_solver.hpp"
#include "model/presolved.hpp"

namespace mva::core {

class ReducedProblem {
 public:
  /// `problem` has no boundary. Unless it `simplifies`, it only finds the parts.
  ReducedProblem(Component problem, bool simplifies, const Stop& stop);

  using ByPart = std::vector<std::vector<Value>>;
  /// As near as the parts can tell these values.
  ByPart approximate(std::span<const Value> values) const;
  std::vector<Value> restore(const ByPart& values) const;

  /// For the caller to take. Their costs add up, with `constant`.
  std::vector<Component> parts;
  Cost constant = 0;

 private:
  struct Round {
    std::vector<EliminatedVariable> eliminated;
    std::optional<Presolved> presolved;
  };

  bool simplify(const Stop& stop);

  std::unique_ptr<Subproblem> whole_ = std::make_unique<Subproblem>();  // its functions go to the parts
  std::vector<Round> rounds_;
  std::vector<std::vector<int>> variables_;  // by part
};

}  // namespace mva::core
