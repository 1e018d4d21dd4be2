#include "algorithms/sum_anneal/walker.hpp"

#include <cmath>

#include "algorithms/common/sum_cohort.hpp"

namespace mva::core::sum_anneal {
namespace {

constexpr double kOutOfTheQuestion = 1000;  // times the usual range of a function
constexpr double kRaise = 0.03;             // of a violated penalty, in a lap
constexpr double kLeastWeight = 0.05;
constexpr double kMostWeight = 1e6;

}  // namespace

Walker::Walker(const Cohort& cohort, std::uint64_t key) : reckoning_(shares_of(cohort)), random_(key) {
  const auto& nodes = reckoning_.nodes();
  const auto& pieces = reckoning_.pieces();
  for (int node = 0; node < count(nodes); ++node) {
    if (nodes[node].member >= 0 && nodes[node].shared->classes.size > 1) movable_.push_back(node);
  }
  inputs_ = Lists<int>::gather(count(pieces), [&](auto&& list) {
    for (const int node : movable_) {
      for (const Reckoning::Use use : reckoning_.uses(node)) list(use.piece, node);
    }
  });
  terms_ = Lists<int>::gather(count(nodes), [&](auto&& list) {
    for (int piece = 0; piece < count(pieces); ++piece) {
      if (pieces[piece].total >= 0) list(pieces[piece].total, piece);
    }
  });
  weights_.assign(pieces.size(), 1);
  set_guards();
  for (int piece = 0; piece < count(pieces); ++piece) {
    if (weights_[piece] > 0 && pieces[piece].table->forbids_any()) hard_.push_back(piece);
  }
}

void Walker::set_guards() {
  const auto& pieces = reckoning_.pieces();
  std::vector<Cost> ranges;
  for (int piece = 0; piece < count(pieces); ++piece) {
    const Cost range = pieces[piece].total < 0 && !inputs_[piece].empty() ? pieces[piece].table->ceiling() : 0;
    if (range > 0) ranges.push_back(range);
  }
  std::ranges::sort(ranges);
  const double huge = ranges.empty() ? 1 : kOutOfTheQuestion * static_cast<double>(ranges[ranges.size() / 2]);
  guards_.resize(reckoning_.nodes().size());
  for (int node = 0; node < count(guards_); ++node) {
    if (terms_[node].empty()) continue;
    Guard& guard = guards_[node];
    const Classes& classes = reckoning_.nodes()[node].shared->classes;
    for (const Reckoning::Use use : reckoning_.uses(node)) {
      const std::vector<Cost>& costs = pieces[use.piece].table->costs;
      if (pieces[use.piece].total >= 0 || pieces[use.piece].table->arity() > 1) continue;
      // A huge step is a wall too, and has no slope that would lead back.
      const auto allowed = [&](Cost cost) {
        return cost < kForbidden && (classes.size > 3 || static_cast<double>(cost) < huge);
      };
      const auto first = std::ranges::find_if(costs, allowed);
      const auto end = std::find_if(costs.rbegin(), costs.rend(), allowed).base();
      if (first == costs.end() || end - first == classes.size) continue;
      guard.low = std::max(guard.low, classes.first(static_cast<Value>(first - costs.begin())));
      if (end != costs.end())
        guard.high = std::min(guard.high, classes.first(static_cast<Value>(end - costs.begin())) - 1);
      if (std::all_of(first, end, [&](Cost cost) { return cost == *first; })) weights_[use.piece] = -1;
    }
    if (guard.low == 0 && guard.high == kForbidden) continue;
    guarded_.push_back(node);
    double steps = 0;
    for (const int term : terms_[node]) steps += static_cast<double>(pieces[term].table->ceiling());
    guard.step = std::max(steps / count(terms_[node]), 1.0);
  }
}

void Walker::adapt(double tolerated) {
  const auto adjust = [&](double& weight, bool violated) {
    weight = std::clamp(weight * (violated ? 1 + kRaise : 1 - kRaise * tolerated), kLeastWeight, kMostWeight);
  };
  for (const int piece : hard_) adjust(weights_[piece], reckoning_.pieces()[piece].entry() >= kForbidden);
  for (const int node : guarded_)
    adjust(guards_[node].weight, guards_[node].distance(reckoning_.nodes()[node].amount) > 0);
}

inline Value Walker::other_value(int variable) {
  const Reckoning::Node& node = reckoning_.nodes()[variable];
  const int size = node.shared->classes.size;
  if (size == 2) return 1 - node.value;
  // In a large domain, near values tend to be alike.
  const int step =
      size > 8 && random_.below(2) == 0 ? (random_.below(2) == 0 ? 1 : size - 1) : 1 + random_.below(size - 1);
  return (node.value + step) % size;
}

inline int Walker::partner_of(int variable) {
  const auto any = [&](const auto& list) { return list[random_.below(count(list))]; };
  if (reckoning_.uses(variable).empty()) return -1;
  int piece = any(reckoning_.uses(variable)).piece;
  if (const int total = reckoning_.pieces()[piece].total; total >= 0) piece = any(terms_[total]);
  const int other = inputs_[piece].empty() ? variable : any(inputs_[piece]);
  return other != variable && reckoning_.nodes()[other].member == reckoning_.nodes()[variable].member ? other : -1;
}

inline void Walker::change(int variable, Value value, Change& change) {
  const auto on_cost = [&](int piece, Cost before, Cost after) {
    const Score step = Score::of(after) - Score::of(before);
    change.cost += step;
    if (weights_[piece] > 0)
      change.energy +=
          static_cast<double>(step.violations) * weights_[piece] + static_cast<double>(step.cost) * coldness_;
  };
  const auto on_amount = [&](int total, Cost before, Cost after) {
    const Guard& guard = guards_[total];
    if (const Cost further = guard.distance(after) - guard.distance(before); further != 0)
      change.energy += static_cast<double>(further) * guard.weight / guard.step;
  };
  reckoning_.change(variable, value, on_cost, on_amount);
}

void Walker::walk(double temperature, double tolerated, Lap& lap) {
  coldness_ = 1 / temperature;
  adapt(tolerated);
  for (int move = 0; move < 2 * count(movable_); ++move) {
    const int first = movable_[move / 2];
    const int second = move % 2 == 0 ? -1 : partner_of(first);
    const std::array before{reckoning_.nodes()[first].value, second < 0 ? 0 : reckoning_.nodes()[second].value};
    Change made;
    change(first, other_value(first), made);
    if (second >= 0) change(second, other_value(second), made);
    const bool taken = made.energy <= 0 || (made.energy < 25 && random_.unit() < std::exp(-made.energy));
    if (made.energy > 0 && made.cost.cost > 0) {
      const auto rise = static_cast<double>(made.cost.cost);
      lap = {lap.cost, lap.uphill + 1, lap.accepted + (taken ? 1 : 0),
             lap.least_rise > 0 ? std::min(lap.least_rise, rise) : rise};
    }
    if (taken) {
      lap.cost += made.cost;
      continue;
    }
    if (second >= 0) change(second, before[1], made);
    change(first, before[0], made);
  }
}

}  // namespace mva::core::sum_anneal
