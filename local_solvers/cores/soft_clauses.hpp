// A problem of tables as weighted clauses.
//
// Each variable has a literal for each value, and at least one is true. Clauses only rule out values, so any true one
// may be taken. A function has a literal for each of its costs, which says that it costs that or more, and weighs the
// step from the cost before. A clause covers as many tuples as it can, but only such as cost no less.
#pragma once

#include "local_solvers/row_solver.hpp"
#include "sat/sat.hpp"

namespace mva::core {

class SoftClauses {
 public:
  struct Soft {
    int literal;  ///< it costs `weight` to make it false
    Cost weight;
  };

  SoftClauses(const Component& problem, Sat& sat, const Stop& stop);

  /// Of the solver's model.
  std::vector<Value> values(const Sat& sat) const;

  std::vector<Soft> softs;
  Cost constant = 0;

 private:
  void add_function(const CostTable& table, Sat& sat);

  std::vector<std::vector<int>> literals_;  // by variable and value
};

}  // namespace mva::core
