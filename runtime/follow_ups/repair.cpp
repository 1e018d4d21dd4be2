// It frees the variables that lack a value or are in a broken constraint, and solves for those. While that fails, it
// frees all that share a hard constraint with one. Once that would be all, the run itself does as well.
#include "runtime/follow_ups/repair.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/as_written.hpp"
#include "model/hard_constraints.hpp"

namespace mva::core {
namespace {

constexpr double kShareOfRepair = 0.25;  // of the time left

bool has_any(const HardConstraint& constraint, const std::vector<Value>& kept) {
  return std::ranges::any_of(constraint.variables, [&](int v) { return kept[v] == kNoValue; });
}

Problem with_fixed(const Problem& problem, const std::vector<Value>& kept) {
  Problem part = functions_alone(problem);
  for (int v = 0; v < count(kept); ++v) {
    if (kept[v] != kNoValue) part.functions.push_back({"kept", unless_at(problem, v, kept[v], kForbidden)});
  }
  return part;
}

/// Why a plan with all values is no solution.
std::string fault_of(const Problem& problem, const std::vector<Value>& values) {
  for (const ConstraintCost& constraint : price_constraints(problem, values)) {
    if (!constraint.cost) return "breaks " + quote(constraint.name);
  }
  return problem.restricted ? "is among the assignments that are avoided" : "is past " + problem.scale.name_of_limit();
}

std::vector<Value> solve_around(const Problem& problem, const OldPlan& plan, const SideSolver& solver) {
  const Stopwatch watch;
  const double seconds = kShareOfRepair * solver.patience();
  const std::vector<HardConstraint> constraints = hard_constraints(problem);
  std::vector<Value> kept = plan.values;
  const auto free = [&](const HardConstraint& constraint) {
    for (const int v : constraint.variables) kept[v] = kNoValue;
  };
  for (const int place : broken_by(plan.filled(problem.variables), problem, constraints)) {
    if (!has_any(constraints[place], plan.values)) free(constraints[place]);
  }
  for (std::vector<Value> before; kept != before && watch.seconds() < seconds && !solver.stopped();) {
    if (std::ranges::count(kept, kNoValue) == count(kept)) break;
    SideSolver::Answer answer = solver.solve(with_fixed(problem, kept), seconds - watch.seconds(), kForbidden - 1);
    if (answer.solved()) return std::move(answer.values);
    before = kept;
    for (const HardConstraint& constraint : constraints) {
      if (has_any(constraint, before)) free(constraint);
    }
  }
  return {};
}

}  // namespace

std::vector<Value> repair(const Problem& problem, const OldPlan& plan, const SideSolver& solver, const Warn& warn) {
  const bool is_whole = std::ranges::count(plan.values, kNoValue) == 0;
  std::vector<Value> filled = plan.filled(problem.variables);
  const Cost cost = problem.price(filled);
  if (is_whole && cost < kForbidden) return filled;
  std::vector<Value> values = solve_around(problem, plan, solver);
  if (cost < kForbidden && (values.empty() || cost < problem.price(values))) values = filled;
  const std::string fault = is_whole ? fault_of(problem, filled) : "is not whole";
  const int changed = values.empty() ? 0 : plan.changed_in(values) - count(plan.lost);
  if (values.empty())
    warn(fmt::format("{} {}, and no solution near it was found; starting without it", plan.name, fault));
  if (changed > 0) warn(fmt::format("{} {}; it is repaired by changing {} of its values", plan.name, fault, changed));
  return values;
}

}  // namespace mva::core
