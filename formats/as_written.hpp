// Prices an assignment by each constraint as its author wrote it. A formula that was taken apart runs in the plain
// interpreter; any other constraint is one table, which that interpreter has filled.
#pragma once

#include "model/subproblem.hpp"

namespace mva::core {

using FormulaFilter = std::function<bool(const Formula&)>;

/// Throws InputError, which lists the values, if the formula raises an error.
void run_formula(const Formula& formula, std::span<const Variable> variables, std::span<const Value> values);

struct ConstraintCost {
  std::string_view name;
  std::vector<int> scope;    ///< if it is forbidden. What is negative is no variable
  std::optional<Cost> cost;  ///< with its offset; empty if it is forbidden
  bool as_solved = true;     ///< its functions say the same
};
std::vector<ConstraintCost> price_constraints(const Problem& problem, std::span<const Value> values);

/// These throw an internal error unless every formula costs what its functions do.
void check_formulas(const Problem& problem, std::span<const Value> values, const FormulaFilter& is_wanted = nullptr);
void check_formulas(std::span<const OwnFormula> formulas, std::span<const Variable> variables,
                    std::span<const Value> values, const CostScale& scale);

/// Roughly how long check_formulas() takes, which is mostly parsing. It is 0 unless there is much text.
double seconds_to_check(const Problem& problem);

}  // namespace mva::core
