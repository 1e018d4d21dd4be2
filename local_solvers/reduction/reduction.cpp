#include "local_solvers/reduction/reduction.hpp"

#include "local_solvers/components.hpp"
#include "local_solvers/reduction/factorise.hpp"
#include "local_solvers/set_packing.hpp"
#include "model/presolver.hpp"

namespace mva::core {
namespace {

constexpr int kMostRounds = 6;
constexpr int kMostArity = 8;
/// The parts of a table may each be as high as the whole, and sums of scores must not wrap.
constexpr Cost kLargestReducedTotal = kLargestTotal >> 16;

/// Elimination must not take away the form that an engine needs: hard conflicts, or pairs.
int arity_to_keep(const Subproblem& problem) {
  if (SetPacking::suits(problem.sizes, problem.local)) return 1;
  return std::ranges::all_of(problem.local, [](const CostTable& table) { return table.arity() <= 2; }) ? 2 : kMostArity;
}

}  // namespace

ReducedProblem::ReducedProblem(Component problem, bool simplifies, const Stop& stop) {
  Subproblem& whole = *whole_;
  whole.own_count = count(problem.sizes);
  whole.sizes = std::move(problem.sizes);
  whole.public_ids.resize(whole.sizes.size());
  whole.local = std::move(problem.functions);
  while (simplifies && count(rounds_) < kMostRounds) simplifies = simplify(stop);

  for (CostTable& table : whole.local) {
    const Cost least = table.least();
    constant = add(constant, least);
    for (Cost& cost : least > 0 ? table.costs : std::span<Cost>()) cost = without(cost, least);
  }
  std::vector<const CostTable*> constants;
  for (const auto& functions : group_functions(whole, constants)) {
    stop.check();
    parts.push_back(component_of(whole, functions, variables_.emplace_back()));
  }
  whole.local = {};
}

/// Returns whether another round might gain.
bool ReducedProblem::simplify(const Stop& stop) {
  Subproblem& whole = *whole_;
  Cost ceiling = 0;
  for (const CostTable& table : whole.local) ceiling = add(ceiling, table.ceiling());
  if (ceiling > kLargestReducedTotal) return false;
  for (CostTable& table : std::exchange(whole.local, {})) {
    stop.check();
    factorise(std::move(table), whole.local);
  }
  Round& round = rounds_.emplace_back();
  round.eliminated = eliminate_small_variables(whole.local, whole.sizes, arity_to_keep(whole), stop);
  for (const EliminatedVariable& gone : round.eliminated) whole.sizes[gone.variable] = 1;

  Presolver presolver(whole);
  presolver.work(stop);
  stop.check();  // it would have ended early, and ranks that share a search need the same parts
  std::optional<Subproblem>& changed = round.presolved.emplace(whole, presolver.values()).changed;
  const bool has_shrunk = changed && changed->sizes != whole.sizes;
  if (changed) whole = std::move(*changed);
  changed.reset();
  return has_shrunk && !presolver.wiped_out();
}

ReducedProblem::ByPart ReducedProblem::approximate(std::span<const Value> values) const {
  std::vector<Value> all(values.begin(), values.end());
  for (const Round& round : rounds_) all = round.presolved->approximate(all);
  ByPart by_part;
  for (const std::vector<int>& variables : variables_) {
    by_part.emplace_back();
    for (const int variable : variables) by_part.back().push_back(all[variable]);
  }
  return by_part;
}

std::vector<Value> ReducedProblem::restore(const ByPart& values) const {
  std::vector<Value> all(whole_->own_count);
  for (std::size_t part = 0; part < values.size(); ++part) {
    for (std::size_t v = 0; v < values[part].size(); ++v) all[variables_[part][v]] = values[part][v];
  }
  for (auto round = rounds_.rbegin(); round != rounds_.rend(); ++round) {
    all = round->presolved->restore(all);
    for (auto gone = round->eliminated.rbegin(); gone != round->eliminated.rend(); ++gone)
      all[gone->variable] = static_cast<Value>(gone->best.at(all));
  }
  return all;
}

}  // namespace mva::core
