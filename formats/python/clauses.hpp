// Finds the clauses of a Python formula in its syntax, without a look at any value of a variable.
#pragma once

#include "formats/conditions.hpp"
#include "formats/python/program.hpp"

namespace mva::core::python {

struct NamedInputs {
  std::vector<int> variables;     ///< by slot, or -1
  std::vector<Object> constants;  ///< by slot
};

/// Throws NoClauses. The variables' labels must be what the program sees.
TwoCosts two_costs_of(const Program& program, const NamedInputs& inputs, ProblemBuilder& builder,
                      const std::function<Amount(const Object&)>& amount_of);

}  // namespace mva::core::python
