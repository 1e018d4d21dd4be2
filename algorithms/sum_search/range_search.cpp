#include "algorithms/sum_search/range_search.hpp"

#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core::sum_search {
namespace {

double largest_of(std::span<const double> costs) {
  double largest = 0;
  for (const double cost : costs) largest = std::isinf(cost) ? largest : std::max(largest, std::abs(cost));
  return largest;
}

}  // namespace

Cost Position::lower_bound() const {
  const double relaxed = std::ceil(bound.relaxed - 1e-9 * magnitude);
  if (relaxed >= static_cast<double>(kForbidden)) return kForbidden;
  return relaxed > 0 ? std::max(bound.plain, static_cast<Cost>(relaxed)) : bound.plain;
}

RangeSearch::RangeSearch(const Relaxation& relaxation, Position& root)
    : nodes_(relaxation.nodes()), factors_(relaxation.factors()) {
  double magnitude = 1;
  for (const Relaxation::Node& node : nodes_) {
    const Range range = ranges_.emplace_back(Range{0, node.size() - 1, node.multiplier.least, node.multiplier.most});
    if (node.shared->slot >= count(root.ranges)) root.ranges.resize(node.shared->slot + 1);
    if (node.shared->slot >= 0) root.ranges[node.shared->slot] = range;
    magnitude += largest_of(node.belief) + std::abs(node.multiplier.price) * static_cast<double>(node.multiplier.most);
  }
  for (const Relaxation::Factor& factor : factors_) {
    magnitude += largest_of(reduced_.emplace_back(relaxation.reduced_costs(factor)));
    for (const DualState::Shift& shift : factor.shifts) magnitude += largest_of(shift.costs);
  }
  root.magnitude += std::exp2(std::ceil(std::log2(magnitude)));  // the others need not hear more of private costs
  for (int item = 0; item < count(factors_) + count(nodes_); ++item) {
    const bool is_factor = item < count(factors_);
    const Bound own = leasts_.emplace_back(measure(item)).bound;
    if (!(is_factor ? factors_[item].shared->counted : nodes_[item - count(factors_)].counted)) continue;
    root.bound = {root.bound.relaxed + own.relaxed,
                  add(root.bound.plain, is_factor && factors_[item].total >= 0 ? 0 : own.plain)};
  }
  for (int node = count(nodes_); node-- > 0;) {
    if (nodes_[node].variable) order_.push_back(node);
  }
}

RangeSearch::Least RangeSearch::measure(int item) {
  Least least{{INFINITY, kForbidden}};
  const auto note = [&](double relaxed, Cost plain) {
    least = {{std::min(least.bound.relaxed, relaxed), std::min(least.bound.plain, plain)}, std::max(least.most, plain)};
    ++work_;
  };
  if (item >= count(factors_)) {
    const Relaxation::Node& node = nodes_[item - count(factors_)];
    const Range& range = ranges_[item - count(factors_)];
    if (!node.variable && !node.total) return {};
    for (Value value = range.first; value <= range.last; ++value) {
      const auto [low, high] = node.total ? node.amounts(value, range.least, range.most) : std::pair<Cost, Cost>();
      const double refund = node.multiplier.price * static_cast<double>(node.multiplier.price > 0 ? high : low);
      if (low <= high) note(node.belief[value] - refund, node.unary[value]);
    }
    return least;
  }
  const std::vector<int>& scope = factors_[item].scope;
  const CostTable& table = *factors_[item].shared->table;
  tuple_.clear();
  for (const int node : scope) tuple_.push_back(ranges_[node].first);
  for (int moved = 0; moved >= 0;) {
    std::size_t at = 0;
    for (int i = 0; i < count(scope); ++i) at = at * table.sizes[i] + tuple_[i];
    note(reduced_[item][at], table.costs[at]);
    for (moved = count(scope) - 1; moved >= 0 && ++tuple_[moved] > ranges_[scope[moved]].last; --moved)
      tuple_[moved] = ranges_[scope[moved]].first;
  }
  return least;
}

void RangeSearch::refresh(int item) {
  Bound& bound = position_.bound;
  if (bound.plain >= kForbidden) return;
  const Least now = measure(item);
  const Least before = old_leasts_.emplace_back(item, std::exchange(leasts_[item], now)).second;
  bound.relaxed += now.bound.relaxed - before.bound.relaxed;
  const int total = item < count(factors_) ? factors_[item].total : -1;
  if (total < 0) {
    bound.plain = add(bound.plain - before.bound.plain, now.bound.plain);
  } else if (now.bound.plain != before.bound.plain || now.most != before.most) {
    old_ranges_.emplace_back(total, ranges_[total]);
    ranges_[total].least += now.bound.plain - before.bound.plain;
    ranges_[total].most += now.most - before.most;
    dirty_.push_back(total);
  }
}

void RangeSearch::narrow(int node, Range range) {
  const Range before = old_ranges_.emplace_back(node, std::exchange(ranges_[node], range)).second;
  refresh(count(factors_) + node);
  if (range.first == before.first && range.last == before.last) return;
  for (const auto& use : nodes_[node].uses) refresh(use.first);
}

void RangeSearch::settle() {
  while (!dirty_.empty()) {
    const int total = dirty_.back();
    dirty_.pop_back();
    const Range range = ranges_[total];
    const Classes& classes = nodes_[total].shared->classes;
    narrow(total, {classes.of(range.least), classes.of(range.most), range.least, range.most});
  }
}

void RangeSearch::assign(int variable, Value value) {
  narrow(variable, {value, value});
  settle();
}

void RangeSearch::undo(const Level& level) {
  position_.bound = level.bound;
  for (; old_ranges_.size() > level.ranges; old_ranges_.pop_back())
    ranges_[old_ranges_.back().first] = old_ranges_.back().second;
  for (; old_leasts_.size() > level.leasts; old_leasts_.pop_back())
    leasts_[old_leasts_.back().first] = old_leasts_.back().second;
}

bool RangeSearch::admits(const Position& position) const {
  return position.open >= 0 && position.open < INT32_MAX / 2 &&
         std::ranges::all_of(nodes_, [&](const Relaxation::Node& node) {
           const int slot = node.shared->slot;
           if (slot < 0 || slot >= count(position.ranges)) return slot < 0;
           const Range& range = position.ranges[slot];
           return range.first >= 0 && range.first <= range.last && range.last < node.size();
         });
}

void RangeSearch::enter(const Position& position) {
  undo({{}, 0, 0, 0});
  position_ = position;
  for (int node = 0; node < count(nodes_); ++node) {
    if (const int slot = nodes_[node].shared->slot; slot >= 0) ranges_[node] = position.ranges[slot];
    if (nodes_[node].total) dirty_.push_back(node);
  }
  // Those who narrowed these ranges have already counted what follows from that.
  for (int item = 0; item < count(leasts_); ++item) {
    if (item < count(factors_) ? factors_[item].posted : nodes_[item - count(factors_)].total)
      leasts_[item] = measure(item);
  }
  settle();
  descends_ = true;
}

void RangeSearch::open_level(Cost upper_bound) {
  const int variable = order_[levels_.size()];
  const Level level =
      levels_.emplace_back(Level{position_.bound, old_ranges_.size(), old_leasts_.size(), choices_.size()});
  for (Value value = 0; value < nodes_[variable].size(); ++value) {
    assign(variable, value);
    if (position_.lower_bound() < upper_bound) choices_.emplace_back(position_.bound.relaxed, value);
    undo(level);
  }
  std::ranges::sort(std::span(choices_).subspan(level.choices), std::greater<>());
}

RangeSearch::Outcome RangeSearch::advance(Cost upper_bound) {
  for (work_ = 0; static_cast<double>(work_) < thresholds.range_search_work; ++work_) {
    if (std::exchange(descends_, false) && position_.lower_bound() < upper_bound) {
      if (levels_.size() == order_.size()) return Outcome::complete;
      open_level(upper_bound);
    }
    while (!levels_.empty() && choices_.size() == levels_.back().choices) levels_.pop_back();
    if (levels_.empty()) return Outcome::exhausted;
    undo(levels_.back());
    assign(order_[levels_.size() - 1], choices_.back().second);
    choices_.pop_back();
    descends_ = true;
  }
  return Outcome::busy;
}

int RangeSearch::open_levels(Cost upper_bound) const {
  int open = position_.open;
  std::size_t end = choices_.size();
  for (auto level = levels_.rbegin(); level != levels_.rend(); end = level++->choices)
    open += end > level->choices && choices_[end - 1].first <= static_cast<double>(upper_bound - 1) ? 1 : 0;
  return open;
}

Position RangeSearch::position(Cost upper_bound) const {
  Position now = position_;
  now.open = open_levels(upper_bound);
  for (int node = 0; node < count(nodes_); ++node) {
    if (const int slot = nodes_[node].shared->slot; slot >= 0) now.ranges[slot] = ranges_[node];
  }
  return now;
}

}  // namespace mva::core::sum_search
