#include "local_solvers/soft/soft_network.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "base/thresholds.hpp"
#include "tables/kernels.hpp"

namespace mva::core {
namespace {

constexpr Cost kSmallCost = kLargestTotal / 4;  // two such cannot add up to "forbidden"

}  // namespace

int SoftNetwork::Queue::pop() {
  const int bit = kBits - 1 - std::countl_zero(words_[top_]);
  const int number = top_ * kBits + bit;
  words_[top_] ^= std::uint64_t{1} << bit;
  while (top_ >= 0 && words_[top_] == 0) --top_;
  return number;
}

void SoftNetwork::Queue::clear() {
  for (; top_ >= 0; --top_) words_[top_] = 0;
}

SoftNetwork::SoftNetwork(std::span<const int> sizes, std::span<const CostTable> functions, const Stop& stop)
    : variables_(sizes.size()),
      open_(sizes.size()),
      open_count_(count(sizes)),
      marked_open_count_(open_count_),
      stop_(stop) {
  for (Queue* queue : {&shrunk_, &raised_, &doubted_, &changed_}) queue->resize(count(sizes));
  lay_out(sizes, functions);
  Cost ceiling = 0;
  for (const CostTable& table : functions) {
    if (table.arity() == 0) constant_ = add(constant_, table.costs[0]);
    for (Value value = 0; table.arity() == 1 && value < table.sizes[0]; ++value)
      charge(table.scope[0], value, table.costs[value]);
    if (table.arity() > 2) add_wide(table);
    ceiling = add(ceiling, table.ceiling());
  }
  has_small_costs_ = ceiling < kSmallCost;
  stale_.resize(count(wide_));
  for (int variable = 0; variable < count(sizes); ++variable) {
    open_[variable] = variables_[variable].place = variable;
    shrunk_.push(variable);
    doubted_.push(variable);
  }
}

void SoftNetwork::lay_out(std::span<const int> sizes, std::span<const CostTable> functions) {
  // Existential supports need each pair of variables joined only once.
  std::map<std::pair<int, int>, std::vector<const CostTable*>> pairs;
  for (const CostTable& table : functions) {
    if (table.arity() == 2) pairs[std::minmax(table.scope[0], table.scope[1])].push_back(&table);
  }
  const std::size_t values = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  std::size_t ends = 0;
  std::size_t entries = 0;
  for (const auto& [scope, tables] : pairs) {
    ends += sizes[scope.first] + sizes[scope.second];
    entries += 2 * tables[0]->costs.size();
  }
  cost_cells_.resize(values + ends + entries);
  value_cells_.resize(2 * values + ends);
  auto take_costs = [next = cost_cells_.data()](std::size_t cells) mutable {
    return std::exchange(next, next + cells);
  };
  auto take_values = [next = value_cells_.data()](int cells) mutable { return std::exchange(next, next + cells); };

  for (int v = 0; v < count(sizes); ++v) {
    Variable& own = variables_[v];
    own.left = sizes[v];
    least_.resize(std::max(count(least_), sizes[v]));
    own.costs = take_costs(sizes[v]);
    own.values = take_values(sizes[v]);
    own.places = take_values(sizes[v]);
    for (Value value = 0; value < sizes[v]; ++value) own.values[value] = own.places[value] = value;
  }
  for (const auto& [scope, tables] : pairs) {
    stop_.check();
    for (const auto& [from, to] : {scope, std::pair(scope.second, scope.first)}) {
      Variable& own = variables_[from];
      own.arcs.push_back(count(arcs_));
      own.weight += 1;
      Arc& arc = arcs_.emplace_back(Arc{from, to, sizes[to], own.live++});
      arc.moved = take_costs(sizes[from]);
      arc.support = take_values(sizes[from]);
      Cost* sum = take_costs(tables[0]->costs.size());
      arc.costs = sum;
      for (const CostTable* table : tables) {
        const std::size_t by_own = table->stride(table->position(from));
        const std::size_t by_other = table->stride(table->position(to));
        for (std::size_t at = 0, a = 0; at < table->costs.size(); ++a) {
          for (Value b = 0; b < arc.width; ++b, ++at) sum[at] = add(sum[at], table->costs[a * by_own + b * by_other]);
        }
      }
    }
  }
  for (int arc = 0; arc < count(arcs_); ++arc) arcs_[arc].moved_too = arcs_[reverse(arc)].moved;
}

Value SoftNetwork::promising(int variable) const {
  const Variable& own = variables_[variable];
  if (own.has(own.support) && own.costs[own.support] == 0) return own.support;
  return std::ranges::min(own.domain(), {}, [&](Value value) { return own.costs[value]; });
}

void SoftNetwork::retire(int variable) {
  Variable& own = variables_[variable];
  for (const int arc : own.live_arcs()) {
    Arc& back = arcs_[reverse(arc)];
    Variable& other = variables_[back.from];
    const int last = other.arcs[--other.live];
    std::swap(other.arcs[back.place], other.arcs[other.live]);
    std::swap(back.place, arcs_[last].place);
    other.weight -= back.conflicts;
  }
  const int last = open_[--open_count_];
  std::swap(open_[own.place], open_[open_count_]);
  std::swap(own.place, variables_[last].place);
  set(marked_open_count_, open_count_);
}

void SoftNetwork::undo_to(std::size_t mark) {
  for (std::size_t at = trail_.size(); at-- > mark;) *trail_[at].first = trail_[at].second;
  trail_.resize(mark);
  for (; open_count_ < marked_open_count_; ++open_count_) {
    for (const int arc : variables_[open_[open_count_]].live_arcs()) {
      Variable& other = variables_[arcs_[arc].to];
      ++other.live;
      other.weight += arcs_[arc].conflicts;
    }
  }
  if (culprit_ >= 0) blame();
}

/// After the failure has been undone, when the function is live again.
void SoftNetwork::blame() {
  const int function = std::exchange(culprit_, -1);
  if (function >= count(arcs_)) {
    for (const Wide::Side& side : wide_[function - count(arcs_)].sides) variables_[side.variable].weight += 1;
    return;
  }
  for (const int arc : {function, reverse(function)}) {
    arcs_[arc].conflicts += 1;
    variables_[arcs_[arc].from].weight += 1;
  }
}

void SoftNetwork::remove(int variable, Value value) {
  Variable& own = variables_[variable];
  if (!own.has(value)) return;
  if (own.left == 1) {
    failed_ = true;
    return;
  }
  set(own.left, own.left - 1);
  const Value last = own.values[own.left];
  std::swap(own.values[own.places[value]], own.values[own.left]);
  std::swap(own.places[value], own.places[last]);
  shrunk_.push(variable);
}

template <bool kFull>
[[gnu::always_inline]] inline Cost SoftNetwork::least_for(const Arc& arc, Value a) const {
  const Variable& other = variables_[arc.to];
  const Cost* row = arc.row(a);
  const Cost moved = arc.moved[a];
  const auto cost_with = [&](Value b) {
    return without(row[b], moved + arc.moved_too[b]) + (kFull ? other.costs[b] : 0);
  };
  Value support = arc.support[a];
  if (other.has(support) && cost_with(support) == 0) return 0;
  Cost least = kForbidden;
  for (const Value b : other.domain()) {
    const Cost cost = cost_with(b);
    support = cost < least ? b : support;
    least = std::min(least, cost);
  }
  arc.support[a] = support;
  return least;
}

void SoftNetwork::charge(int variable, Value value, Cost cost) {
  Variable& own = variables_[variable];
  if (own.costs[value] == 0) raised_.push(variable);
  set(own.costs[value], add(own.costs[value], cost));
  if (own.costs[value] > own.most) set(own.most, own.costs[value]);
}

/// Moves what all values of a variable cost into the constant.
void SoftNetwork::settle(int variable) {
  Variable& own = variables_[variable];
  changed_.push(variable);
  Cost least = own.has(own.support) ? own.costs[own.support] : kForbidden;
  for (int at = 0; at < own.left && least > 0; ++at) least = std::min(least, own.costs[own.values[at]]);
  if (least > 0) {
    for (const Value value : own.domain()) set(own.costs[value], without(own.costs[value], least));
    set(constant_, add(constant_, least));
    failed_ = failed_ || constant_ >= upper_bound_;
  }
  if (constant_ + own.most >= upper_bound_ && !failed_) prune(variable);
}

void SoftNetwork::prune(int variable) {
  Variable& own = variables_[variable];
  Cost most = 0;
  for (auto at = static_cast<int>(own.left); at-- > 0;) {
    const Cost cost = own.costs[own.values[at]];
    constant_ + cost >= upper_bound_ ? remove(variable, own.values[at])
                                     : static_cast<void>(most = std::max(most, cost));
  }
  set(own.most, most);
}

/// Vectors do that without a branch. Returns false if the costs are too large for them.
bool SoftNetwork::least_over_rows(const Arc& arc) {
  const auto [low, high] = std::ranges::minmax(offsets_);
  if (!has_small_costs_ || low < -kSmallCost || high > kSmallCost) return false;
  for (Cost& offset : offsets_) offset -= low;
  auto [first, last] = std::ranges::minmax(values(arc.from));
  // Whole vectors, if the domain has the room.
  constexpr int kLanes = 8;
  last = std::max(last, std::min(first + kLanes, arcs_[reverse(static_cast<int>(&arc - arcs_.data()))].width) - 1);
  first = std::max(std::min(first, last + 1 - kLanes), 0);
  for (const Cost*& row : rows_) row += first;
  add_minimise(AddMinimise<Cost>{&least_[first], static_cast<std::size_t>(last + 1 - first), rows_.data(),
                                 offsets_.data(), count(rows_), 1});
  for (const Value a : values(arc.from)) least_[a] = without(least_[a], arc.moved[a] - low);
  return true;
}

/// Lists the values that lack a support, and forbids those that it would make too dear. Returns whether there are any.
template <bool kFull>
bool SoftNetwork::want_supports(int arc) {
  const Arc& own = arcs_[arc];
  const Arc& back = arcs_[reverse(arc)];
  const Variable& from = variables_[own.from];
  const Variable& to = variables_[own.to];
  bool is_known = static_cast<double>(from.left * to.left) >= thresholds.short_block;
  if (is_known) {
    rows_.resize(to.left);
    offsets_.resize(to.left);
    for (int at = 0; at < to.left; ++at) {
      const Value b = to.values[at];
      rows_[at] = back.row(b);
      offsets_[at] = (kFull ? to.costs[b] : 0) - back.moved[b];
    }
    is_known = least_over_rows(own);
  }
  wanted_.clear();
  bool any = false;
  for (const Value a : from.domain()) {
    const Cost least = is_known ? least_[a] : least_for<kFull>(own, a);
    if (least == 0) continue;
    any = true;
    if (add(add(constant_, from.costs[a]), least) >= upper_bound_) {
      charge(own.from, a, kForbidden);
    } else {
      wanted_.emplace_back(a, least);
    }
  }
  return any;
}

/// Moves as much of the other variable's own costs into the pair as the wanted values need.
void SoftNetwork::lend(int arc) {
  const Arc& own = arcs_[arc];
  const Arc& back = arcs_[reverse(arc)];
  const Variable& to = variables_[own.to];
  bool is_known = static_cast<double>(count(wanted_) * to.left) >= thresholds.short_block;
  if (is_known) {
    rows_.clear();
    offsets_.clear();
    for (const auto& [a, cost] : wanted_) {
      rows_.push_back(own.row(a));
      offsets_.push_back(-own.moved[a] - cost);
    }
    is_known = least_over_rows(back);
  }
  for (const Value b : to.domain()) {
    Cost lent = is_known ? -least_[b] : 0;
    for (auto want = wanted_.begin(); !is_known && want != wanted_.end() && lent < to.costs[b]; ++want)
      lent = std::max(lent, want->second - back.cost(b, want->first));
    if (lent <= 0) continue;
    set(to.costs[b], without(to.costs[b], lent));
    set(back.moved[b], back.moved[b] - lent);
  }
}

/// Gives each value of the arc's variable a partner with which the pair costs nothing, by moving the rest onto the
/// value. For a full support the partner must cost nothing itself, so its costs are first lent to the pair.
template <bool kFull>
void SoftNetwork::find_supports(int arc) {
  if (!want_supports<kFull>(arc)) return;
  const Arc& own = arcs_[arc];
  suspect_ = arc;
  if (kFull && !wanted_.empty()) lend(arc);
  for (const auto& [a, cost] : wanted_) {
    set(own.moved[a], own.moved[a] + cost);
    charge(own.from, a, cost);
  }
  settle(own.from);
}

void SoftNetwork::after_shrinking(int variable) {
  Variable& own = variables_[variable];
  settle(variable);
  for (const int function : own.wide) stale_.push(function);
  const bool retires = own.left == 1;
  for (const int arc : own.live_arcs()) {
    if (failed_) return;
    changed_.push(arcs_[arc].to);
    // Earlier variables get full supports once this one counts as raised.
    if (retires || arcs_[arc].to > variable) find_supports<false>(reverse(arc));
  }
  if (!retires) return raised_.push(variable);
  retire(variable);
}

void SoftNetwork::after_raising(int variable) {
  const Variable& own = variables_[variable];
  if (!own.has(own.support) || own.costs[own.support] > 0) doubted_.push(variable);
  for (const int function : own.wide) stale_.push(function);
  for (const int arc : own.live_arcs()) {
    if (failed_) return;
    const int other = arcs_[arc].to;
    if (other < variable) {
      find_supports<true>(reverse(arc));
    } else if (!doubted_.has(other) && least_for<true>(arcs_[reverse(arc)], variables_[other].support) > 0) {
      doubted_.push(other);
    }
  }
}

/// If every value would gain from full supports in all its pairs, getting them raises the constant.
void SoftNetwork::check_existential(int variable) {
  Variable& own = variables_[variable];
  const auto supported = [&](Value a) {
    return own.costs[a] == 0 &&
           std::ranges::all_of(own.live_arcs(), [&](int arc) { return least_for<true>(arcs_[arc], a) == 0; });
  };
  if (own.has(own.support) && supported(own.support)) return;
  for (const Value a : own.domain()) {
    if (a != own.support && supported(a)) return static_cast<void>(own.support = a);
  }
  for (const int arc : own.live_arcs()) {
    if (!failed_) find_supports<true>(arc);
  }
}

/// It tries only the dearest value against the most promising.
void SoftNetwork::drop_dominated(int variable) {
  const Variable& own = variables_[variable];
  const Value kept = promising(variable);
  const Value dear =
      std::ranges::max(own.domain(), {}, [&](Value value) { return value == kept ? -1 : own.costs[value]; });
  Cost lead = own.costs[dear];
  for (const int index : own.live_arcs()) {
    const Arc& arc = arcs_[index];
    Cost worst = 0;
    for (const Value b : values(arc.to)) {
      if (const Cost with_dear = arc.cost(dear, b); with_dear < kForbidden)
        worst = std::max(worst, without(arc.cost(kept, b), with_dear));
    }
    if ((lead -= worst) < 0) return;
  }
  for (const int function : own.wide) {
    if ((lead -= worst_change(wide_[function], variable, dear, kept)) < 0) return;
  }
  remove(variable, dear);
}

bool SoftNetwork::propagate(Cost upper_bound, bool keeps_all) {
  constexpr int kStepsBetweenLooks = 64;
  upper_bound_ = upper_bound;
  suspect_ = -1;
  const auto if_open = [this](int variable, void (SoftNetwork::*work)(int)) {
    if (variables_[variable].place < open_count_) (this->*work)(variable);
  };
  Cost pruned_at = -1;
  for (unsigned step = 0; !failed_ && constant_ < upper_bound_; ++step) {
    if (step % kStepsBetweenLooks == 0) stop_.check();
    if (!shrunk_.empty()) {
      if_open(shrunk_.pop(), &SoftNetwork::after_shrinking);
    } else if (!raised_.empty()) {
      if_open(raised_.pop(), &SoftNetwork::after_raising);
    } else if (!stale_.empty()) {
      project(stale_.pop());
    } else if (!doubted_.empty()) {
      if_open(doubted_.pop(), &SoftNetwork::check_existential);
    } else if (std::exchange(pruned_at, constant_) != constant_) {
      for (const int variable : open_variables()) {
        if (constant_ + variables_[variable].most >= upper_bound_) prune(variable);
      }
    } else if (!changed_.empty() && !keeps_all) {
      if_open(changed_.pop(), &SoftNetwork::drop_dominated);
    } else {
      changed_.clear();
      return true;
    }
  }
  culprit_ = suspect_;
  for (Queue* queue : {&shrunk_, &raised_, &stale_, &doubted_, &changed_}) queue->clear();
  failed_ = false;
  return false;
}

}  // namespace mva::core
