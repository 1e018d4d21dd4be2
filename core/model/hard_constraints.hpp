// A problem's hard constraints as their authors count them, and the problems in which some may be broken.
#pragma once

#include "model/problem.hpp"

namespace mva::core {

/// The functions of one name that forbid something.
struct HardConstraint {
  std::vector<int> functions;
  std::vector<int> variables;  ///< all that they depend on, in increasing order
};

std::vector<HardConstraint> hard_constraints(const Problem& problem);
/// The places of those that these values break.
std::vector<int> broken_by(std::span<const Value> values, const Problem& problem,
                           std::span<const HardConstraint> constraints);

/// The same functions without the formulas and the offsets, so that costs stay as they are.
Problem functions_alone(const Problem& problem);

/// `otherwise`, but 0 at this value.
CostTable unless_at(const Problem& problem, int variable, Value value, Cost otherwise);

enum class OtherCosts { dropped, kept };
/// Breaking a constraint costs its penalty, once; kForbidden keeps it hard. There is no upper bound. Variables may be
/// added after the problem's own.
Problem with_penalties(const Problem& problem, std::span<const HardConstraint> constraints,
                       std::span<const Cost> penalties, OtherCosts others);

}  // namespace mva::core
