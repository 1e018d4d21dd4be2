#include "algorithms/common/sweeps/metropolis.hpp"

#include <cmath>

#include "algorithms/common/block_sums.hpp"

namespace mva::core {
namespace {

constexpr double kOutOfTheQuestion = 1000;  // times the usual range of a function
constexpr double kRaise = 0.1;              // of a violated penalty, in a sweep
constexpr double kBuilding = 1e30;
constexpr double kLeastWeight = 0.05;
constexpr double kMostWeight = 1e6;

}  // namespace

Metropolis::Metropolis(const AgentBlock& block) : evaluator(shares_of(block)) {
  const auto& nodes = evaluator.nodes();
  const auto& factors = evaluator.factors();
  for (int node = 0; node < count(nodes); ++node) {
    if (nodes[node].member >= 0 && nodes[node].shared->classes.size > 1) movable_.push_back(node);
  }
  inputs_ = Lists<int>::gather(count(factors), [&](auto&& list) {
    for (const int node : movable_) {
      for (const Evaluator::Use use : evaluator.uses(node)) list(use.factor, node);
    }
  });
  terms_ = Lists<int>::gather(count(nodes), [&](auto&& list) {
    for (int factor = 0; factor < count(factors); ++factor) {
      if (factors[factor].total >= 0) list(factors[factor].total, factor);
    }
  });
  weights_.assign(factors.size(), 1);
  set_allowed_ranges();
  for (int factor = 0; factor < count(factors); ++factor) {
    if (weights_[factor] > 0 && factors[factor].table->forbids_any()) hard_.push_back(factor);
  }
}

void Metropolis::set_allowed_ranges() {
  const auto& factors = evaluator.factors();
  std::vector<Cost> ranges;
  for (int factor = 0; factor < count(factors); ++factor) {
    const Cost range = factors[factor].total < 0 && !inputs_[factor].empty() ? factors[factor].table->ceiling() : 0;
    if (range > 0) ranges.push_back(range);
  }
  std::ranges::sort(ranges);
  const double huge = ranges.empty() ? 1 : kOutOfTheQuestion * static_cast<double>(ranges[ranges.size() / 2]);
  allowed_ranges_.resize(evaluator.nodes().size());
  for (int node = 0; node < count(allowed_ranges_); ++node) {
    if (terms_[node].empty()) continue;
    AllowedRange& allowed_range = allowed_ranges_[node];
    const Classes& classes = evaluator.nodes()[node].shared->classes;
    for (const Evaluator::Use use : evaluator.uses(node)) {
      const std::vector<Cost>& costs = factors[use.factor].table->costs;
      if (factors[use.factor].total >= 0 || factors[use.factor].table->arity() > 1) continue;
      // A huge step is a wall too, and has no slope that would lead back.
      const auto allowed = [&](Cost cost) {
        return cost < kForbidden && (classes.size > 3 || static_cast<double>(cost) < huge);
      };
      const auto first = std::ranges::find_if(costs, allowed);
      const auto end = std::find_if(costs.rbegin(), costs.rend(), allowed).base();
      if (first == costs.end() || end - first == classes.size) continue;
      allowed_range.adapts = allowed_range.adapts || factors[use.factor].shared->counted;
      allowed_range.low = std::max(allowed_range.low, classes.first(static_cast<Value>(first - costs.begin())));
      if (end != costs.end())
        allowed_range.high = std::min(allowed_range.high, classes.first(static_cast<Value>(end - costs.begin())) - 1);
      if (std::all_of(first, end, [&](Cost cost) { return cost == *first; })) weights_[use.factor] = -1;
    }
    if (allowed_range.low == 0 && allowed_range.high == kForbidden) continue;
    limited_.push_back(node);
    double steps = 0;
    for (const int term : terms_[node]) steps += static_cast<double>(factors[term].table->ceiling());
    allowed_range.step = std::max(steps / count(terms_[node]), 1.0);
  }
}

/// Weights are in temperatures. A violated one also grows by as much as it has `cooled`, or it would fall behind.
void Metropolis::adapt(double tolerated, double cooled) {
  const auto adjust = [&](double& weight, bool violated) {
    weight = std::clamp(weight * (violated ? cooled * (1 + kRaise) : std::min(cooled, 1.0) * (1 - kRaise * tolerated)),
                        kLeastWeight, kMostWeight);
  };
  for (const int factor : hard_) adjust(weights_[factor], evaluator.factors()[factor].entry() >= kForbidden);
  for (const int node : limited_) {
    AllowedRange& range = allowed_ranges_[node];
    if (range.adapts) adjust(range.weight, range.distance(evaluator.nodes()[node].amount) > 0);
  }
}

void Metropolis::load(std::span<const double> penalties) {
  for (const int node : limited_) {
    const int slot = evaluator.nodes()[node].shared->slot;
    if (slot >= 0 && slot < count(penalties)) allowed_ranges_[node].weight = penalties[slot];
  }
}

void Metropolis::store(std::vector<double>& penalties) const {
  for (const int node : limited_) {
    const int slot = evaluator.nodes()[node].shared->slot;
    if (slot >= count(penalties)) penalties.resize(slot + 1, 1);
    if (slot >= 0) penalties[slot] = allowed_ranges_[node].weight;
  }
}

inline Value Metropolis::other_value(int variable) {
  const Evaluator::Node& node = evaluator.nodes()[variable];
  const int size = node.shared->classes.size;
  if (size == 2) return 1 - node.value;
  // In a large domain, near values tend to be alike.
  const int step =
      size > 8 && random_.below(2) == 0 ? (random_.below(2) == 0 ? 1 : size - 1) : 1 + random_.below(size - 1);
  return (node.value + step) % size;
}

inline int Metropolis::partner_of(int variable) {
  const auto any = [&](const auto& list) { return list[random_.below(count(list))]; };
  if (evaluator.uses(variable).empty()) return -1;
  int factor = any(evaluator.uses(variable)).factor;
  if (const int total = evaluator.factors()[factor].total; total >= 0) factor = any(terms_[total]);
  const int other = inputs_[factor].empty() ? variable : any(inputs_[factor]);
  return other != variable && evaluator.nodes()[other].member == evaluator.nodes()[variable].member ? other : -1;
}

inline void Metropolis::change(int variable, Value value, Change& change) {
  const auto on_cost = [&](int factor, Cost before, Cost after) {
    const Score step = Score::of(after) - Score::of(before);
    change.cost += step;
    if (weights_[factor] > 0)
      change.energy += static_cast<double>(step.violations) * weights_[factor] * strictness_ +
                       static_cast<double>(step.cost) * coldness_;
  };
  const auto on_amount = [&](int total, Cost before, Cost after) {
    const AllowedRange& allowed_range = allowed_ranges_[total];
    if (const Cost further = allowed_range.distance(after) - allowed_range.distance(before); further != 0)
      change.energy += static_cast<double>(further) * allowed_range.weight * strictness_ / allowed_range.step;
  };
  evaluator.change(variable, value, on_cost, on_amount);
}

Score Metropolis::sweep(double temperature, double tolerated, std::uint64_t key) {
  random_ = Random(key);
  Score added;
  const double was = std::exchange(coldness_, 1 / temperature);
  // Penalties have yet to find their size, so the first sweep builds a solution: no cost outweighs a limit.
  strictness_ = was == 0 && tolerated == 0 ? kBuilding : 1;
  adapt(tolerated, was > 0 ? coldness_ / was : 1);
  for (int move = 0; move < 2 * count(movable_); ++move) {
    const int first = movable_[move / 2];
    const int second = move % 2 == 0 ? -1 : partner_of(first);
    const std::array before{evaluator.nodes()[first].value, second < 0 ? 0 : evaluator.nodes()[second].value};
    Change made;
    change(first, other_value(first), made);
    if (second >= 0) change(second, other_value(second), made);
    const bool taken = made.energy <= 0 || (made.energy < 25 && random_.unit() < std::exp(-made.energy));
    if (taken) {
      added += made.cost;
      continue;
    }
    if (second >= 0) change(second, before[1], made);
    change(first, before[0], made);
  }
  return added;
}

}  // namespace mva::core
