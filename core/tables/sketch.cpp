#include "tables/sketch.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr int kMostTries = 200;
constexpr int kTriesWhenHopeless = 4;
// One step of the search below takes about as long as this many table entries; it may use a tenth of the total time.
constexpr double kEntriesPerStep = 10 * 8;

void drop(Sketch::Scope& scope, int variable) {
  std::erase_if(scope, [&](Sketch::Side side) { return side.variable == variable; });
}

/// The pairs of neighbours that eliminating `variable` would newly join, weighted by their sizes.
double fill(const Sketch& sketch, int variable, double& steps) {
  const Sketch::Scope& scope = sketch.scope(variable);
  if (count(scope) > thresholds.widest_fill) return 1e9 * static_cast<double>(scope.size());
  double total = 0;
  for (auto a = scope.begin(); a != scope.end(); ++a) {
    const Sketch::Scope& joined = sketch.scope(a->variable);
    auto known = std::lower_bound(joined.begin(), joined.end(), a->variable,
                                  [](Sketch::Side s, int v) { return s.variable < v; });
    for (auto b = a + 1; b != scope.end(); ++b) {
      while (known != joined.end() && known->variable < b->variable) ++known;
      if (known == joined.end() || known->variable != b->variable)
        total += sketch.classes(*a) * 1.0 * sketch.classes(*b);
    }
  }
  steps += static_cast<double>(scope.size() * scope.size()) / 2;
  return total;
}

/// The first try takes the smallest table next, the second the least fill; later ones repeat these with noise.
EliminationOrder greedy_order(Sketch sketch, const std::vector<int>& variables, int attempt, double give_up,
                              double& steps, const Stop& stop) {
  Random random(attempt);
  const bool by_fill = attempt % 4 != 0;
  std::vector<double> scores(*std::max_element(variables.begin(), variables.end()) + 1, -1);
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  const auto rate = [&](int variable) {
    const double size = std::log2(std::min(sketch.result_size(variable), 1e300));
    const double score = by_fill ? fill(sketch, variable, steps) + size / 8 : size;
    scores[variable] = attempt < 2 ? score : score * (1 + (by_fill ? 0.4 : 0.1) * random.unit());
    queue.emplace(scores[variable], variable);
    steps += 20 + 3 * static_cast<double>(sketch.scope(variable).size());
  };
  for (const int variable : variables) rate(variable);

  EliminationOrder order;
  while (!queue.empty() && order.work <= give_up) {
    const auto [score, variable] = queue.top();
    queue.pop();
    if (scores[variable] != score) continue;
    stop.check();
    scores[variable] = -1;
    order.variables.push_back(variable);
    order.work += sketch.work(variable);
    order.entries += sketch.result_size(variable);
    order.largest = std::max(order.largest, sketch.result_size(variable));
    if (order.work > give_up) break;
    const Sketch::Scope touched = sketch.scope(variable);
    sketch.eliminate(variable);
    for (const Sketch::Side side : touched) {
      if (side.variable < count(scores) && scores[side.variable] >= 0) rate(side.variable);
    }
  }
  return order;
}

}  // namespace

int Sketch::Partitions::intern(const Axis& axis) {
  const auto [place, is_new] = known.try_emplace(axis.class_of.list(), count(axes));
  if (is_new) axes.push_back(axis);
  return place->second;
}

int Sketch::Partitions::refine(int a, int b) {
  if (a == b || axes[a].classes == count(axes[a].class_of)) return a;
  if (axes[b].classes == count(axes[b].class_of)) return b;
  const auto [place, is_new] = refinements.try_emplace({a, b});
  if (is_new) {
    Axis both = axes[a];
    both.refine(axes[b]);
    place->second = intern(both);
  }
  return place->second;
}

Sketch::Sketch(int variables, std::span<const Shape> tables) : scopes_(variables) {
  const auto by_variable = [](Side a, Side b) { return a.variable < b.variable; };
  Scope sides;
  for (const Shape& shape : tables) {
    sides.clear();
    for (const Axis& axis : shape) sides.push_back({axis.variable, partitions_->intern(axis)});
    for (const Side side : sides)
      scopes_[side.variable].insert(scopes_[side.variable].end(), sides.begin(), sides.end());
  }
  for (Scope& scope : scopes_) {
    std::sort(scope.begin(), scope.end(), by_variable);
    sides.clear();
    for (const Side side : scope) {
      if (sides.empty() || sides.back().variable != side.variable) sides.push_back(side);
      sides.back().partition = partitions_->refine(sides.back().partition, side.partition);
    }
    scope = sides;
  }
}

double Sketch::work(int variable) const {
  double product = 1;
  for (const Side side : scopes_[variable]) product *= classes(side);
  return product;
}

double Sketch::result_size(int variable) const {
  double product = 1;
  for (const Side side : scopes_[variable]) product *= side.variable == variable ? 1 : classes(side);
  return product;
}

void Sketch::merge_into(Scope& out, const Scope& a, const Scope& b, int dropped) const {
  out.clear();
  for (auto x = a.begin(), y = b.begin(); x != a.end() || y != b.end();) {
    Side side{};
    if (y == b.end() || (x != a.end() && x->variable < y->variable)) {
      side = *x++;
    } else if (x == a.end() || y->variable < x->variable) {
      side = *y++;
    } else {
      side = {x->variable, partitions_->refine(x->partition, y->partition)};
      ++x;
      ++y;
    }
    if (side.variable != dropped) out.push_back(side);
  }
}

Sketch::Scope Sketch::merged(const Scope& a, const Scope& b) const {
  Scope out;
  out.reserve(a.size() + b.size());
  merge_into(out, a, b, -1);
  return out;
}

void Sketch::eliminate(int variable) {
  const Scope result = std::exchange(scopes_[variable], {});
  for (const Side side : result) {
    if (side.variable == variable) continue;
    merge_into(scratch_, scopes_[side.variable], result, variable);
    scopes_[side.variable].swap(scratch_);
  }
}

void Sketch::fix(int variable) {
  for (const Side side : std::exchange(scopes_[variable], {})) drop(scopes_[side.variable], variable);
}

EliminationOrder find_order(const Sketch& sketch, const std::vector<int>& variables, double hopeless,
                            const Stop& stop) {
  if (variables.empty()) return {};
  double steps = 0;
  EliminationOrder best = greedy_order(sketch, variables, 0, hopeless, steps, stop);
  for (int attempt = 1; attempt < (best.work > hopeless ? kTriesWhenHopeless : kMostTries); ++attempt) {
    if (steps * kEntriesPerStep > best.work) break;
    EliminationOrder order = greedy_order(sketch, variables, attempt, std::min(best.work, hopeless), steps, stop);
    if (order.work < best.work && order.work <= hopeless) best = std::move(order);
  }
  return best;
}

}  // namespace mva::core
