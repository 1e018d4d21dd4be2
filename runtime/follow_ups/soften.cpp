// Three solves: for the number of broken constraints; for the cost without those, where all others can stay hard; and
// for both at once, under a penalty that outweighs all costs.
#include "runtime/follow_ups/soften.hpp"

#include <cmath>

namespace mva::core {

void soften(const Problem& problem, std::span<const HardConstraint> constraints, int least, const SideSolver& solver,
            double seconds, const std::function<void(const Softened&)>& found) {
  const Stopwatch watch;
  const auto left = [&] { return seconds - watch.seconds(); };
  std::vector<Cost> penalties(constraints.size());
  const Problem costs_alone = with_penalties(problem, constraints, penalties, OtherCosts::kept);
  Softened best;
  std::pair least_score(INT32_MAX, kForbidden);
  const auto offer = [&](std::vector<Value> values) {
    values.resize(problem.variables.size());
    std::vector<int> broken = broken_by(values, problem, constraints);
    const std::pair score(count(broken), costs_alone.price(values));
    if (score < least_score) least_score = score, best = {std::move(values), std::move(broken)};
    best.fewest = least_score.first <= least;
    found(best);
  };
  offer({});

  std::ranges::fill(penalties, 1);
  const SideSolver::Answer fewest =
      solver.solve(with_penalties(problem, constraints, penalties, OtherCosts::dropped), 0.6 * left(), least);
  if (fewest.status == Verdict::optimal) least = static_cast<int>(fewest.cost);
  if (fewest.solved()) offer(fewest.values);
  if (costs_alone.functions.empty()) return;

  std::ranges::fill(penalties, kForbidden);
  for (const int place : best.broken) penalties[place] = 0;
  const SideSolver::Answer cheapest =
      solver.solve(with_penalties(problem, constraints, penalties, OtherCosts::kept), 0.6 * left());
  if (cheapest.solved()) offer(cheapest.values);

  const Cost penalty = costs_alone.dearest_total() + 1;
  if (best.broken.empty() || least_score.second == 0 || penalty > kForbidden / (count(constraints) + 2)) return;
  std::ranges::fill(penalties, penalty);
  Problem both = with_penalties(problem, constraints, penalties, OtherCosts::kept);
  both.scale.limit = least_score.first * penalty + least_score.second;
  // Its proof is far harder than the others, and not worth a long wait that nobody has asked for.
  const double patience = std::isinf(solver.seconds_left()) ? std::max(2.0, watch.seconds()) : INFINITY;
  const SideSolver::Answer better = solver.solve(both, std::min(left(), patience), least * penalty);
  if (better.solved()) offer(better.values);
}

}  // namespace mva::core
