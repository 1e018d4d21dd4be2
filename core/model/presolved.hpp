#pragma once

#include "model/subproblem.hpp"

namespace mva::core {

/// A view of a subproblem on fewer values, with the same numbering of variables and the same cost for every assignment.
/// The original stays as it is, and must outlive it. So one agent's view can be made again without the others'.
///
/// Replacing a variable drops only assignments that the hard constraint forbids, and the constraint itself stays. It
/// changes no interface variable, so other agents are not affected; rows and switch costs are made from the result.
struct Presolved {
  /// Changes nothing.
  explicit Presolved(const Subproblem& original) : source(&original) {}
  /// Keeps only `values`, and replaces each private variable that a hard constraint ties to another by that one.
  Presolved(const Subproblem& original, const std::vector<std::vector<Value>>& values);

  const Subproblem& subproblem() const { return changed ? *changed : *source; }
  /// The agent's own values, from the reduced ones to the original ones.
  std::vector<Value> restore(std::span<const Value> reduced) const;
  /// The other way; a value that is gone becomes the first that is left.
  std::vector<Value> approximate(std::span<const Value> original) const;

  const Subproblem* source;
  std::optional<Subproblem> changed;
  std::vector<Substitution> by;  ///< by original variable; empty if nothing was changed
};

/// If a binary table allows each value of the variable at `position` at most one value of the other, those values.
std::optional<std::vector<Value>> implied_values(const CostTable& table, int position);

}  // namespace mva::core
