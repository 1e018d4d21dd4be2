#include "schedule/encoding.hpp"

#include <cmath>

namespace mva::core::schedule {

Encoding::Windows Encoding::windows_below(const Network& network, Cost cutoff) {
  Windows windows;
  for (int v = 0; v < network.size(); ++v) {
    auto& [first, end] = windows.emplace_back(0, network.timeline(v).size());
    const auto is_dear = [&](int rank) {
      return !network.unary[v].empty() && network.unary[v][network.timeline(v).value(rank)] >= cutoff;
    };
    while (network.is_own(v) && end - first > 1 && is_dear(first)) ++first;
    while (network.is_own(v) && end - first > 1 && is_dear(end - 1)) --end;
  }
  return windows;
}

double Encoding::clauses_for(const Network& network, const Windows& windows) {
  constexpr double kClausesOfATerm = 100;
  const auto size = [&](int v) { return v == kNone ? 1.0 : windows[v].second - windows[v].first; };
  double clauses = 0;
  for (int v = 0; v < network.size(); ++v) clauses += size(v);
  for (const Network::Table& table : network.tables)
    clauses += 3.0 * (table.scope.size() == 1 ? size(table.scope[0]) : count(table.entries->costs)) +
               (table.total < 0 ? 0 : kClausesOfATerm);
  for (const Clause& clause : network.clauses) {
    for (const Comparison& own : clause.comparisons) clauses += own.is_binary() ? size(own.x) : 1;
  }
  for (const Resource& resource : network.resources) {
    double starts = 0;
    double most = 0;
    for (const Task& task : resource.tasks) starts += size(task.start), most = std::max(most, size(task.start));
    clauses +=
        count(resource.tasks) * (resource.is_unary() ? starts : std::min(starts, 2 * most) * kClausesOfATerm / 2);
  }
  return clauses;
}

Encoding::Encoding(const Network& network, Windows windows) : network_(network), windows_(std::move(windows)) {
  for (const auto& [first, end] : windows_) firsts_.push_back(sat.add_variables(end - first - 1));
}

int Encoding::from_rank(int node, int rank) const {
  const auto [first, end] = windows_[node];
  return rank <= first ? Sat::kTrue : rank >= end ? Sat::kFalse : firsts_[node] + rank - first - 1;
}

int Encoding::from_number(int node, Number number) const {
  if (node == kNone) return number <= 0 ? Sat::kTrue : Sat::kFalse;
  return from_rank(node, network_.timeline(node).first_from(number));
}

void Encoding::for_each_run(const Network::Table& table,
                            const std::function<void(Cost, std::vector<int>&)>& visit) const {
  std::vector<int> clause;
  if (table.scope.empty()) return visit(table.entries->costs[0], clause);
  const int last = table.scope.back();
  const Timeline& timeline = network_.timeline(last);
  std::vector<Value> tuple(table.scope.size() - 1);
  const Cost* entries = table.entries->costs.data();
  do {
    for (int first = windows_[last].first, end = first + 1; first < windows_[last].second; first = end++) {
      const Cost entry = entries[timeline.value(first)];
      while (end < windows_[last].second && entries[timeline.value(end)] == entry) ++end;
      clause = {-from_rank(last, first), from_rank(last, end)};
      for (std::size_t at = 0; at < tuple.size(); ++at) {
        const int rank = network_.timeline(table.scope[at]).rank(tuple[at]);
        clause.insert(clause.end(), {-from_rank(table.scope[at], rank), from_rank(table.scope[at], rank + 1)});
      }
      visit(entry, clause);
    }
    entries += timeline.size();
  } while (next_tuple(tuple, table.entries->sizes));
}

Ordered Encoding::term_of(const Network::Table& table) {
  const int v = table.scope.size() == 1 ? table.scope[0] : kNone;
  const auto [first, end] = v != kNone ? windows_[v] : std::pair(0, count(table.entries->costs));
  std::vector<Cost> amounts;
  for (int at = first; at < end; ++at)
    amounts.push_back(table.entries->costs[v != kNone ? network_.timeline(v).value(at) : at]);
  if (std::erase(amounts, kForbidden) == 0 && v != kNone) {
    // One that only rises or falls needs no literals of its own, and propagates bounds.
    const int size = count(amounts);
    const bool rises = std::ranges::is_sorted(amounts);
    if (!rises) std::ranges::reverse(amounts);
    Ordered term;
    for (int at = 0; at < size && (rises || at > 0 || std::ranges::is_sorted(amounts)); ++at) {
      if (at > 0 && amounts[at] == amounts[at - 1]) continue;
      term.amounts.push_back(amounts[at]);
      term.literals.push_back(rises ? from_rank(v, first + at) : -from_rank(v, end - at));
    }
    if (!term.amounts.empty()) return term;
  }
  Ordered term = Ordered::over(amounts.empty() ? std::vector<Cost>{0} : std::move(amounts), sat);
  for_each_run(table, [&](Cost entry, std::vector<int>& clause) {
    clause.push_back(term.at_least(entry));
    sat.add(clause);
    clause.back() = -term.above(entry);
    sat.add(clause);
  });
  return term;
}

void Encoding::add_literals(const Comparison& comparison, std::vector<int>& clause) {
  using enum Comparison::Relation;
  const auto [x, gap, relation, y] = comparison;
  if (!comparison.is_binary()) {
    const int v = comparison.variable();
    const int reaches = from_number(v, x == kNone ? gap : -gap);
    const int passes = from_number(v, (x == kNone ? gap : -gap) + 1);
    if (relation == at_most) return clause.push_back(x == kNone ? reaches : -passes);
    if (relation == equal) return clause.push_back(sat.both(reaches, -passes));
    return static_cast<void>(clause.insert(clause.end(), {-reaches, passes}));
  }
  const int holds = clause.emplace_back(sat.add_variables());
  const Timeline& timeline = network_.timeline(x);
  for (auto [rank, end] = windows_[x]; rank < end; ++rank) {
    const int reaches = from_number(y, timeline.number(rank) + gap);
    const int passes = from_number(y, timeline.number(rank) + gap + 1);
    if (relation == unequal) sat.add({-holds, -from_rank(x, rank), from_rank(x, rank + 1), -reaches, passes});
    if (relation != unequal) sat.add({-holds, -from_rank(x, rank), reaches});
    if (relation == equal) sat.add({-holds, from_rank(x, rank + 1), -passes});
    if (relation != unequal && reaches == Sat::kFalse) break;
  }
}

void Encoding::add_clause(std::span<const Comparison> comparisons, Cost cost) {
  std::vector<int> clause;
  for (const Comparison& comparison : comparisons) add_literals(comparison, clause);
  if (cost < kForbidden) clause.push_back(costs_.emplace_back(Ordered::over({0, cost}, sat)).at_least(cost));
  sat.add(clause);
}

void Encoding::add_total(int total) {
  const Classes& classes = network_.classes(total);
  std::vector<Ordered> terms;
  for (const int term : network_.terms_of[total]) terms.push_back(term_of(network_.tables[term]));
  SatSum sum(std::move(terms), classes.first(classes.size - 1), true, sat);
  for (Value value = 1; value < classes.size; ++value) {
    const int reaches = sum.at_least(classes.first(value));
    sat.add({-reaches, from_rank(total, value)});
    sat.add({reaches, -from_rank(total, value)});
  }
}

void Encoding::add_cumulative(const Resource& resource) {
  std::vector<Number> times;
  std::vector<std::vector<int>> absent;
  for (const Task& task : resource.tasks) {
    for (auto [rank, end] = task.start == kNone ? std::pair(0, 1) : windows_[task.start]; rank < end; ++rank)
      times.push_back(task.offset + (task.start == kNone ? 0 : network_.timeline(task.start).number(rank)));
    absent.emplace_back();
    for (const Comparison& condition : task.conditions) add_literals(condition.negated(), absent.back());
  }
  sort_unique(times);
  for (const Number time : times) {
    std::vector<Ordered> demands;
    for (std::size_t at = 0; at < absent.size(); ++at) {
      const Task& task = resource.tasks[at];
      const int lasts = from_number(task.start, time - task.offset - task.duration + 1);
      const int comes_later = from_number(task.start, time - task.offset + 1);
      if (lasts == comes_later) continue;
      std::vector<int> clause = absent[at];
      clause.insert(clause.end(),
                    {-lasts, comes_later, demands.emplace_back(Ordered::over({0, task.demand}, sat)).literals[1]});
      sat.add(clause);
    }
    sat.add({-SatSum(std::move(demands), resource.capacity + 1, false, sat).at_least(resource.capacity + 1)});
  }
}

bool Encoding::extend() {
  int at = done_++;
  if (at < network_.size()) {
    for (int rank = windows_[at].first + 2; rank < windows_[at].second; ++rank)
      sat.add({-from_rank(at, rank), from_rank(at, rank - 1)});
    if (!network_.is_own(at)) add_total(at);
  } else if ((at -= network_.size()) < count(network_.tables)) {
    if (network_.tables[at].total >= 0) return true;
    if (Ordered cost = term_of(network_.tables[at]); cost.amounts.back() > 0) costs_.push_back(std::move(cost));
  } else if ((at -= count(network_.tables)) < count(network_.clauses)) {
    add_clause(network_.clauses[at].comparisons, network_.clauses[at].costs[1]);
  } else if ((at -= count(network_.clauses)) < count(network_.resources)) {
    const Resource& resource = network_.resources[at];
    if (!resource.is_unary()) return add_cumulative(resource), true;
    for (const Task& other : std::span(resource.tasks).first(task_)) {
      if (const auto comparisons = apart(other, resource.tasks[task_])) add_clause(*comparisons, kForbidden);
    }
    task_ = task_ + 1 < resource.tasks.size() ? task_ + 1 : 0;
    done_ -= task_ > 0 ? 1 : 0;
  } else {
    return --done_, false;
  }
  return true;
}

int Encoding::costs_at_least(Cost cost) {
  if (!cost_) cost_.emplace(std::move(costs_), cost, false, sat);
  int& literal = cost_literals_[cost];
  return literal != 0 ? literal : literal = cost_->at_least(cost);
}

std::vector<Value> Encoding::values() const {
  std::vector<Value> values;
  for (int v = 0; v < network_.size(); ++v) {
    int rank = windows_[v].first;
    while (sat.is_true(from_rank(v, rank + 1))) ++rank;
    values.push_back(network_.timeline(v).value(rank));
  }
  return values;
}

}  // namespace mva::core::schedule
