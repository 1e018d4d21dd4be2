// Functions of three variables or more, once few of their tuples are left. The first open variable gets all that the
// function and the others' own costs can give it, and each other one the least that is left for its values (directional
// generalised arc consistency; Cooper and Schiex 2004; Lee and Leung 2012).
#include <algorithm>

#include "base/thresholds.hpp"
#include "local_solvers/soft/soft_network.hpp"

namespace mva::core {

void SoftNetwork::add_wide(const CostTable& table) {
  Wide& wide = wide_.emplace_back(Wide{table.costs, {}});
  for (int position = 0; position < table.arity(); ++position) {
    const std::size_t size = table.sizes[position];
    wide.sides.push_back({table.scope[position], table.stride(position), std::vector<Cost>(size),
                          std::vector<Value>(size * table.arity())});
    variables_[table.scope[position]].wide.push_back(count(wide_) - 1);
    variables_[table.scope[position]].weight += 1;
  }
  std::ranges::sort(wide.sides, {}, &Wide::Side::variable);
}

bool SoftNetwork::has_few_tuples(const Wide& wide) const {
  double tuples = 1;
  int open = 0;
  for (const Wide::Side& side : wide.sides) {
    tuples *= static_cast<double>(variables_[side.variable].left);
    open += variables_[side.variable].left > 1 ? 1 : 0;
  }
  return open <= 1 || tuples <= thresholds.projected_tuples;
}

/// Of all sides but one. With `full`, the variables' own costs count as lent. The first side changes fastest.
void SoftNetwork::list_tuples(const Wide& wide, int but, bool full) {
  tuples_.assign(1, {0, 0});
  for (int at = 0; at < count(wide.sides); ++at) {
    if (at == but) continue;
    const Wide::Side& side = wide.sides[at];
    const Variable& own = variables_[side.variable];
    const std::size_t before = tuples_.size();
    tuples_.resize(before * own.left);
    for (std::size_t v = own.left; v-- > 0;) {
      const Value value = own.values[v];
      const Cost moved = side.moved[value] - (full ? own.costs[value] : 0);
      for (std::size_t t = 0; t < before; ++t)
        tuples_[v * before + t] = {tuples_[t].index + side.stride * value, tuples_[t].moved + moved};
    }
  }
}

bool SoftNetwork::is_supported(const Wide& wide, int side, bool full) const {
  return std::ranges::all_of(values(wide.sides[side].variable), [&](Value value) {
    const Value* tuple = &wide.sides[side].support[value * wide.sides.size()];
    Tuple sum{0, 0};
    for (int at = 0; at < count(wide.sides); ++at) {
      const Wide::Side& other = wide.sides[at];
      const Variable& own = variables_[other.variable];
      const Value held = at == side ? value : tuple[at];
      if (!own.has(held) || (full && at != side && own.costs[held] > 0)) return false;
      sum = {sum.index + other.stride * held, sum.moved + other.moved[held]};
    }
    return without(wide.costs[sum.index], sum.moved) == 0;
  });
}

/// Lists in `wanted_` the values of the side with which the function costs something. Returns whether there are any.
bool SoftNetwork::find_least(Wide& wide, int side, bool full) {
  if (is_supported(wide, side, full)) return false;
  list_tuples(wide, side, full);
  Wide::Side& own = wide.sides[side];
  wanted_.clear();
  for (const Value value : values(own.variable)) {
    const Cost* costs = &wide.costs[own.stride * value];
    Cost least = kForbidden;
    unsigned best = 0;
    for (unsigned t = 0; t < tuples_.size() && least > 0; ++t) {
      const Cost cost = without(costs[tuples_[t].index], tuples_[t].moved + own.moved[value]);
      best = cost < least ? t : best;
      least = std::min(least, cost);
    }
    if (least > 0) wanted_.emplace_back(value, least);
    for (int at = 0; at < count(wide.sides); ++at) {
      const Variable& other = variables_[wide.sides[at].variable];
      const auto left = static_cast<unsigned>(at == side ? 1 : other.left);
      own.support[value * wide.sides.size() + at] = other.values[best % left];
      best /= left;
    }
  }
  return !wanted_.empty();
}

void SoftNetwork::take_least(Wide& wide, int side) {
  Wide::Side& own = wide.sides[side];
  for (const auto& [value, least] : wanted_) {
    if (least < kForbidden) set(own.moved[value], own.moved[value] + least);
    charge(own.variable, value, least);
  }
  settle(own.variable);
}

void SoftNetwork::project(int function) {
  Wide& wide = wide_[function];
  if (!has_few_tuples(wide)) return;
  const auto is_open = [&](const Wide::Side& side) { return variables_[side.variable].left > 1; };
  const auto open = std::ranges::find_if(wide.sides, is_open);
  const int first = open == wide.sides.end() ? 0 : static_cast<int>(open - wide.sides.begin());
  const auto later = std::span(wide.sides).subspan(first + 1);
  // Without a cost to beat, lent costs could grow past any limit.
  const bool lends = upper_bound_ < kLargestTotal >> 12;
  if (find_least(wide, first, lends)) {
    for (Wide::Side& side : lends ? later : later.first(0)) {
      Variable& own = variables_[side.variable];
      for (const Value value : own.domain()) {
        if (own.costs[value] == 0) continue;
        set(side.moved[value], side.moved[value] - own.costs[value]);
        set(own.costs[value], 0);
      }
    }
    suspect_ = count(arcs_) + function;
    take_least(wide, first);
  }
  for (int side = first + 1; side < count(wide.sides) && !failed_; ++side) {
    if (!is_open(wide.sides[side]) || !find_least(wide, side, false)) continue;
    suspect_ = count(arcs_) + function;
    take_least(wide, side);
  }
}

/// The most that the function can rise if the variable changes its value so.
Cost SoftNetwork::worst_change(const Wide& wide, int variable, Value from, Value to) {
  if (!has_few_tuples(wide)) return kForbidden;
  const auto own = std::ranges::find(wide.sides, variable, &Wide::Side::variable);
  list_tuples(wide, static_cast<int>(own - wide.sides.begin()), false);
  Cost worst = 0;
  for (const Tuple& tuple : tuples_) {
    const Cost before = wide.costs[tuple.index + own->stride * from];
    const Cost after = wide.costs[tuple.index + own->stride * to];
    if (before < kForbidden) worst = std::max(worst, without(after, before + own->moved[to] - own->moved[from]));
  }
  return worst;
}

}  // namespace mva::core
