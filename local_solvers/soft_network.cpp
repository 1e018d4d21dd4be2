#include "local_solvers/soft_network.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {

void SoftNetwork::Queue::push(int variable) {
  if (std::exchange(queued_[variable], 1) != 0) return;
  heap_.push_back(variable);
  std::push_heap(heap_.begin(), heap_.end());
}

int SoftNetwork::Queue::pop() {
  std::pop_heap(heap_.begin(), heap_.end());
  const int variable = heap_.back();
  heap_.pop_back();
  queued_[variable] = 0;
  return variable;
}

SoftNetwork::SoftNetwork(std::span<const int> sizes, std::vector<CostTable> functions, const Stop& stop)
    : variables_(sizes.size()), stop_(stop) {
  for (Queue* queue : {&shrunk_, &raised_, &doubted_}) queue->resize(count(sizes));
  for (int v = 0; v < count(sizes); ++v) {
    Variable& variable = variables_[v];
    variable.values.resize(sizes[v]);
    std::iota(variable.values.begin(), variable.values.end(), 0);
    variable.places = variable.values;
    variable.left = sizes[v];
    variable.costs.resize(sizes[v]);
    shrunk_.push(v);
  }
  std::map<std::pair<int, int>, CostTable> pairs;  // existential supports need each pair of variables joined only once
  for (CostTable& table : functions) {
    if (table.arity() == 0) constant_ = add(constant_, table.costs[0]);
    for (Value value = 0; table.arity() == 1 && value < table.sizes[0]; ++value)
      charge(table.scope[0], value, table.costs[value]);
    if (table.arity() == 2) {
      const auto [entry, is_new] = pairs.try_emplace(std::minmax(table.scope[0], table.scope[1]), table);
      if (!is_new) add_into(entry->second, table);
    }
    if (table.arity() <= 2) continue;
    for (const int v : table.scope) variables_[v].wide.push_back(count(wide_));
    Wide& wide = wide_.emplace_back(Wide{std::move(table), {}});
    for (const int size : wide.table.sizes) wide.moved.emplace_back(size);
  }
  for (const auto& entry : pairs) add_pair(entry.second);
  for (int v = 0; v < count(sizes); ++v) settle(v);
}

void SoftNetwork::add_pair(const CostTable& table) {
  for (const int side : {0, 1}) {
    const int from = table.scope[side];
    const int to = table.scope[1 - side];
    variables_[from].arcs.push_back(count(arcs_));
    arcs_.push_back({from, to, marginal(table, {from, to}).costs, std::vector<Cost>(table.sizes[side]),
                     std::vector<Value>(table.sizes[side])});
  }
}

Value SoftNetwork::promising(int variable) const {
  const Variable& own = variables_[variable];
  if (own.has(own.support) && own.costs[own.support] == 0) return own.support;
  const auto left = values(variable);
  return *std::min_element(left.begin(), left.end(), [&](Value a, Value b) { return own.costs[a] < own.costs[b]; });
}

double SoftNetwork::conflict_weight(int variable) const {
  double weight = 0;
  for (const int arc : variables_[variable].arcs) weight += live(arc) ? arcs_[arc & ~1].conflicts : 0;
  for (const int function : variables_[variable].wide) weight += wide_[function].conflicts;
  return weight;
}

void SoftNetwork::undo_to(std::size_t mark) {
  for (; trail_.size() > mark; trail_.pop_back()) *trail_.back().first = trail_.back().second;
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

inline Cost SoftNetwork::pair_cost(int arc, Value a, Value b) const {
  const std::vector<Cost>& other = arcs_[reverse(arc)].moved;
  return without(arcs_[arc].costs[a * other.size() + b], arcs_[arc].moved[a] + other[b]);
}

inline Cost SoftNetwork::least_for(int arc, Value a, bool full) {
  const Variable& other = variables_[arcs_[arc].to];
  const auto cost_with = [&](Value b) { return add(pair_cost(arc, a, b), full ? other.costs[b] : 0); };
  Value& support = arcs_[arc].support[a];
  if (other.has(support) && cost_with(support) == 0) return 0;
  Cost least = kForbidden;
  for (int i = 0; i < other.left && least > 0; ++i) {
    if (const Cost cost = cost_with(other.values[i]); cost < least) {
      least = cost;
      support = other.values[i];
    }
  }
  return least;
}

void SoftNetwork::charge(int variable, Value value, Cost cost) {
  Cost& own = variables_[variable].costs[value];
  if (own == 0) raised_.push(variable);
  set(own, add(own, cost));
}

/// Moves what all values of a variable cost into the constant.
void SoftNetwork::settle(int variable) {
  std::vector<Cost>& costs = variables_[variable].costs;
  Cost least = kForbidden;
  for (const Value value : values(variable)) least = std::min(least, costs[value]);
  if (least > 0) {
    for (const Value value : values(variable)) set(costs[value], without(costs[value], least));
    set(constant_, add(constant_, least));
  }
  prune(variable);
}

void SoftNetwork::prune(int variable) {
  const Variable& own = variables_[variable];
  for (auto i = static_cast<int>(own.left); i-- > 0;) {
    if (add(constant_, own.costs[own.values[i]]) >= upper_bound_) remove(variable, own.values[i]);
  }
}

/// Gives each value of the arc's variable a partner with which the pair costs nothing, by moving the rest onto the
/// value. For a `full` support the partner must cost nothing itself, so its costs are first lent to the pair.
void SoftNetwork::find_supports(int arc, bool full) {
  Arc& own = arcs_[arc];
  wanted_.clear();
  bool changed = false;
  for (const Value a : values(own.from)) {
    const Cost least = least_for(arc, a, full);
    changed = changed || least > 0;
    if (least > 0 && add(add(constant_, variables_[own.from].costs[a]), least) >= upper_bound_) {
      charge(own.from, a, kForbidden);
    } else if (least > 0) {
      wanted_.emplace_back(a, least);
    }
  }
  if (!changed) return;
  blamed_ = &arcs_[arc & ~1].conflicts;
  for (const Value b : full ? values(own.to) : std::span<const Value>()) {
    Cost& cost = variables_[own.to].costs[b];
    Cost lent = 0;
    for (auto want = wanted_.begin(); want != wanted_.end() && lent < cost; ++want)
      lent = std::max(lent, want->second - pair_cost(arc, want->first, b));
    if (lent == 0) continue;
    set(cost, without(cost, lent));
    set(arcs_[reverse(arc)].moved[b], arcs_[reverse(arc)].moved[b] - lent);
  }
  for (const auto& [a, cost] : wanted_) {
    set(own.moved[a], own.moved[a] + cost);
    charge(own.from, a, cost);
  }
  settle(own.from);
}

/// Fills `least_` with the least that the function has left, for each value that the variable at `position` has.
void SoftNetwork::least_by_value(const Wide& wide, int position) {
  const CostTable& table = wide.table;
  tuples_.assign(1, {0, 0});  // of the other variables: where each starts, and what has been moved out of it
  for (int i = 0; i < table.arity(); ++i) {
    if (i == position) continue;
    const auto left = values(table.scope[i]);
    const std::size_t stride = table.stride(i);
    const std::size_t before = tuples_.size();
    tuples_.resize(before * left.size());
    for (std::size_t v = left.size(); v-- > 0;) {
      for (std::size_t t = 0; t < before; ++t)
        tuples_[v * before + t] = {tuples_[t].first + stride * left[v], tuples_[t].second + wide.moved[i][left[v]]};
    }
  }
  least_.clear();
  const std::size_t stride = table.stride(position);
  for (const Value value : values(table.scope[position])) {
    Cost& least = least_.emplace_back(kForbidden);
    for (auto tuple = tuples_.begin(); tuple != tuples_.end() && least > 0; ++tuple)
      least = std::min(
          least, without(table.costs[tuple->first + stride * value], tuple->second + wide.moved[position][value]));
  }
}

void SoftNetwork::project(Wide& wide) {
  const std::vector<int>& scope = wide.table.scope;
  double tuples = 1;
  int open = 0;
  for (const int variable : scope) {
    tuples *= count(values(variable));
    open += values(variable).size() > 1 ? 1 : 0;
  }
  if (open > 1 && tuples > thresholds.projected_tuples) return;
  for (int position = 0; position < count(scope) && !failed_; ++position) {
    const auto left = values(scope[position]);
    if (left.size() == 1 && (open > 0 || position > 0)) continue;
    least_by_value(wide, position);
    if (*std::max_element(least_.begin(), least_.end()) == 0) continue;
    for (std::size_t v = 0; v < left.size(); ++v) {
      if (least_[v] == 0) continue;
      Cost& moved = wide.moved[position][left[v]];
      if (least_[v] < kForbidden) set(moved, moved + least_[v]);
      charge(scope[position], left[v], least_[v]);
    }
    blamed_ = &wide.conflicts;
    settle(scope[position]);
  }
}

/// If every value would gain from full supports in all its pairs, getting them raises the constant.
void SoftNetwork::check_existential(int variable) {
  Variable& own = variables_[variable];
  const auto supported = [&](Value a) {
    return own.costs[a] == 0 && std::all_of(own.arcs.begin(), own.arcs.end(),
                                            [&](int arc) { return !live(arc) || least_for(arc, a, true) == 0; });
  };
  if (own.retired != 0 || (own.has(own.support) && supported(own.support))) return;
  const auto left = values(variable);
  if (const auto found = std::find_if(left.begin(), left.end(), supported); found != left.end()) {
    own.support = *found;
    return;
  }
  for (const int arc : own.arcs) {
    if (live(arc) && !failed_) find_supports(arc, true);
  }
}

bool SoftNetwork::propagate(Cost upper_bound) {
  upper_bound_ = upper_bound;
  blamed_ = nullptr;
  for (Cost pruned_at = -1; !failed_ && constant_ < upper_bound_;) {
    stop_.check();
    if (!shrunk_.empty()) {
      const int variable = shrunk_.pop();
      if (variables_[variable].retired != 0) continue;
      settle(variable);
      for (const int arc : variables_[variable].arcs) {
        if (live(arc) && !failed_) find_supports(reverse(arc), false);
      }
      raised_.push(variable);
      for (const int function : variables_[variable].wide) project(wide_[function]);
      if (variables_[variable].left == 1 && !shrunk_.has(variable)) set(variables_[variable].retired, 1);
    } else if (!raised_.empty()) {
      const int variable = raised_.pop();
      doubted_.push(variable);
      for (const int arc : variables_[variable].arcs) {
        if (!live(arc) || failed_) continue;
        doubted_.push(arcs_[arc].to);
        if (arcs_[arc].to < variable && variables_[variable].retired == 0) find_supports(reverse(arc), true);
      }
    } else if (std::exchange(pruned_at, constant_) != constant_) {
      for (int variable = 0; variable < variable_count(); ++variable) prune(variable);
    } else if (!doubted_.empty()) {
      check_existential(doubted_.pop());
    } else {
      return true;
    }
  }
  if (blamed_ != nullptr) *blamed_ += 1;
  for (Queue* queue : {&shrunk_, &raised_, &doubted_}) {
    while (!queue->empty()) queue->pop();
  }
  failed_ = false;
  return false;
}

}  // namespace mva::core
