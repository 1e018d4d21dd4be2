// It frees the variables that lack a value or are in a broken constraint, and solves for those. While that fails, it
// frees all that share a hard constraint with one: first those that are one agent's own, then any. Once that would be
// all, the run itself does as well.
#include "runtime/follow_ups/repair.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/as_written.hpp"
#include "model/conditioned.hpp"
#include "model/hard_constraints.hpp"

namespace mva::core {
namespace {

constexpr double kShareOfRepair = 0.25;  // of the time left

bool has_any(const HardConstraint& constraint, const std::vector<Value>& kept) {
  return std::ranges::any_of(constraint.variables, [&](int v) { return kept[v] == kNoValue; });
}

bool is_within_agent(const HardConstraint& constraint, const Problem& problem) {
  const auto owner = [&](int v) { return problem.variables[v].owner; };
  return std::ranges::all_of(constraint.variables, [&](int v) { return owner(v) == owner(constraint.variables[0]); });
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
    const Conditioned rest(problem, kept);
    const SideSolver::Answer answer = solver.solve(rest.problem, seconds - watch.seconds(), kForbidden - 1);
    if (answer.solved()) return rest.extend(answer.values);
    before = kept;
    for (const bool between_agents : {false, true}) {
      if (kept != before) break;
      for (const HardConstraint& constraint : constraints) {
        if (has_any(constraint, before) && (between_agents || is_within_agent(constraint, problem))) free(constraint);
      }
    }
  }
  return {};
}

}  // namespace

Repaired repair(const Problem& problem, const OldPlan& plan, const SideSolver& solver, const Warn& warn) {
  const bool is_whole = std::ranges::count(plan.values, kNoValue) == 0;
  Repaired filled{plan.filled(problem.variables)};
  filled.cost = problem.price(filled.values);
  if (is_whole && filled.cost < kForbidden) return filled;
  Repaired best{solve_around(problem, plan, solver)};
  if (!best.values.empty()) best.cost = problem.price(best.values);
  if (filled.cost < best.cost) best = filled;
  if (plan.name.empty()) return best;
  const std::string fault = is_whole ? fault_of(problem, filled.values) : "is not whole";
  const int changed = best.cost < kForbidden ? plan.changed_in(best.values) - count(plan.lost) : 0;
  if (best.cost >= kForbidden)
    warn(fmt::format("{} {}, and no solution near it was found; starting without it", plan.name, fault));
  if (changed > 0) warn(fmt::format("{} {}; it is repaired by changing {} of its values", plan.name, fault, changed));
  return best;
}

}  // namespace mva::core
