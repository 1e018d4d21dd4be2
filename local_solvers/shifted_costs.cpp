#include "local_solvers/shifted_costs.hpp"

#include <cmath>

namespace mva::core {
namespace {

constexpr float kLongStride = 1.8F;
constexpr int kSweepsPerEpoch = 24;
constexpr double kLeastRise = 2e-5;       // of the bound, in an epoch
constexpr double kScaledRange = 1 << 14;  // of a function's costs, so that rounding the shifts loses little

moves::FlatNetwork flatten(const Component& problem) {
  moves::FlatNetwork network;
  network.sizes = problem.sizes;
  for (const CostTable& table : problem.functions) {
    network.scopes.add(table.scope);
    network.add_function(table.costs, true);
  }
  for (int variable = 0; variable < count(problem.sizes); ++variable) network.stands_for.push_back(variable);
  network.uses = Lists<moves::FlatNetwork::Use>::gather(count(problem.sizes), [&](auto&& list) {
    for (int f = 0; f < count(problem.functions); ++f) {
      for (int position = 0; position < problem.functions[f].arity(); ++position)
        list(problem.functions[f].scope[position], moves::FlatNetwork::Use{f, position});
    }
  });
  return network;
}

}  // namespace

CostShifter::CostShifter(const Component& problem, Resources& resources)
    : problem_(problem),
      resources_(resources),
      network_(flatten(problem)),
      ranges_(moves::CostRanges::of(network_)),
      ascent_(network_, static_cast<float>(8 * ranges_.largest + 1), resources),
      sweeps_left_(kSweepsPerEpoch),
      stride_(kLongStride) {}

void CostShifter::ascend(double seconds) {
  const Stopwatch watch;
  do {
    // A long stride leaves the bound below what it has reached.
    ascent_.sweep(0, network_.own_count(), sweeps_left_ > 2 ? stride_ : 1, resources_.stop);
    if (--sweeps_left_ > 0) continue;
    sweeps_left_ = kSweepsPerEpoch;
    const Cost bound = ascent_.bound(resources_.stop).ceiling();
    if (static_cast<double>(bound - bound_) <= kLeastRise * static_cast<double>(bound)) stride_ = stride_ > 1 ? 1 : 0;
    bound_ = std::max(bound_, bound);
    return;
  } while (watch.seconds() < seconds);
}

std::shared_ptr<const ShiftedProblem> CostShifter::shifted() {
  const double scale = std::exp2(std::max(std::ceil(std::log2(kScaledRange / ranges_.spread())), 0.0));
  double total = 0;
  double bytes = 0;
  for (const CostTable& table : problem_.functions) {
    total += static_cast<double>(table.ceiling());
    bytes += static_cast<double>(table.costs.size() * sizeof(Cost));
  }
  for (int slot = 0; slot < count(network_.scopes.items); ++slot) {
    for (const float shift : ascent_.shifts(slot)) total += 4 * std::abs(shift) + 1;
  }
  if (total * scale > static_cast<double>(kLargestTotal >> 4) || bytes > resources_.memory.available() / 20)
    return nullptr;

  ShiftedProblem result{problem_, {static_cast<Cost>(scale)}, 0, resources_.memory.take(bytes, "shifted costs")};
  std::vector<CostTable>& tables = result.problem.functions;
  std::vector<CostTable> own;
  for (int variable = 0; variable < count(problem_.sizes); ++variable)
    own.push_back(CostTable::filled({variable}, problem_.sizes, 0));
  int slot = 0;
  for (CostTable& table : tables) {
    resources_.stop.check();
    for (Cost& cost : table.costs) cost = cost >= kForbidden ? kForbidden : cost * result.unit.scale;
    for (const int variable : table.scope) {
      CostTable shift = own[variable];
      std::ranges::transform(ascent_.shifts(slot++), shift.costs.begin(),
                             [&](float amount) { return std::llround(amount * scale); });
      subtract_from(table, shift);
      add_into(own[variable], shift);
    }
  }
  std::ranges::move(own, std::back_inserter(tables));
  Cost constant = 0;
  for (CostTable& table : tables) {
    const Cost least = table.least();
    if (least >= kForbidden) return nullptr;
    for (Cost& cost : table.costs) cost = without(cost, least);
    constant += least;
  }
  if (constant < 0) return nullptr;
  tables.push_back({{}, {}, {constant}});
  result.bound = result.unit.bound_from(constant);
  return std::make_shared<const ShiftedProblem>(std::move(result));
}

}  // namespace mva::core
