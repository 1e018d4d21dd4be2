#include "schedule/linear_model.hpp"

#include <map>

#include "base/thresholds.hpp"
#include "model/cliques.hpp"
#include "schedule/clusters.hpp"

namespace mva::core::schedule {
namespace {

constexpr Cost kLargestFactor = Cost{1} << 42;

/// By group: what each of its columns adds.
using Amounts = std::map<int, std::vector<Cost>>;

/// The columns in which a task is present, in the order of its starts.
struct Placements {
  std::vector<std::pair<Number, int>> starts;
  Number duration;
  Number demand;

  std::span<const std::pair<Number, int>> covering(Number time) const {
    return {std::ranges::upper_bound(starts, std::pair(time - duration, INT32_MAX)),
            std::ranges::upper_bound(starts, std::pair(time, INT32_MAX))};
  }
};

class Linearizer {
 public:
  Linearizer(const Network& network, double most_entries, const Stop& stop)
      : network_(network), room_(most_entries), stop_(stop) {}

  std::optional<LinearModel> build() {
    model_.home.assign(network_.size(), -1);
    for (const Cluster& cluster : clusters_of(network_)) {
      const int group = add_group(cluster.companion == kNone ? std::vector{cluster.main}
                                                             : std::vector{cluster.main, cluster.companion});
      for (const int v : model_.groups[group].scope) model_.home[v] = group;
      if (model_.columns() > room_ / 10) return std::nullopt;
    }
    for (int total = 0; total < network_.size(); ++total) {
      if (!network_.is_own(total) && network_.timeline(total).size() <= thresholds.joint_columns)
        model_.home[total] = add_group({total});
    }
    for (const Network::Table& table : network_.tables) {
      if (table.total < 0 && !table.scope.empty()) add_costs(table);
    }
    for (int total = 0; total < network_.size(); ++total) {
      if (!network_.is_own(total) && model_.home[total] >= 0) add_total(total);
    }
    for (const Resource& resource : network_.resources) add_resource(resource);
    add_clauses();
    return stop_.requested() ? std::nullopt : std::optional(std::move(model_));
  }

 private:
  bool leave_out() { return model_.complete = false; }
  bool has_room(double entries) { return ((room_ -= entries) >= 0 && !stop_.requested()) || leave_out(); }
  Number number(int column, int v) const {
    return v == kNone ? 0 : network_.timeline(v).number_of(model_.value_in(column, v));
  }

  int add_group(std::vector<int> scope) {
    CostTable& group = model_.groups.emplace_back(CostTable{std::move(scope), {}, {}});
    for (const int v : group.scope) group.sizes.push_back(network_.timeline(v).size());
    group.costs.resize(static_cast<std::size_t>(tuple_count(group.sizes)));
    model_.group_of.insert(model_.group_of.end(), group.costs.size(), count(model_.groups) - 1);
    model_.firsts.push_back(model_.columns());
    return count(model_.groups) - 1;
  }

  /// One that has all these variables, or -1. A new one agrees with their homes on how often each value is taken.
  int group_over(std::vector<int> scope) {
    const int first = scope.empty() ? 0 : model_.home[scope[0]];
    if (std::ranges::all_of(scope, [&](int v) { return model_.home[v] == first; }) && first >= 0) return first;
    sort_unique(scope);
    if (const auto known = joint_.find(scope); known != joint_.end()) return known->second;
    double tuples = 1;
    for (const int v : scope) tuples *= model_.home[v] < 0 ? INFINITY : network_.timeline(v).size();
    if (tuples > thresholds.joint_columns || !has_room(30 * tuples)) return leave_out(), -1;
    const int group = joint_[scope] = add_group(scope);
    for (const int v : scope) {
      const std::size_t first_row = model_.rows.size();
      model_.rows.resize(first_row + network_.timeline(v).size(), Row{{}, 0, 0});
      for (const int own : {model_.home[v], group}) {
        for (int column = model_.firsts[own]; column < model_.firsts[own + 1]; ++column)
          model_.rows[first_row + model_.value_in(column, v)].entries.push_back({column, own == group ? 1 : -1});
      }
    }
    return group;
  }

  template <class Visit>
  void for_each_entry(int group, const Network::Table& table, Visit&& visit) {
    const CostTable numbered{table.scope, table.entries->sizes, {}};
    for_each_pair(model_.groups[group], numbered,
                  [&](std::size_t at, std::size_t own) { visit(at, table.entries->costs[own]); });
  }

  void add_costs(const Network::Table& table) {
    const int group = group_over(table.scope);
    if (group < 0) return;
    std::vector<Cost>& costs = model_.groups[group].costs;
    for_each_entry(group, table, [&](std::size_t at, Cost cost) { costs[at] = add(costs[at], cost); });
  }

  std::vector<Cost>& amounts_of(Amounts& amounts, int group) const {
    return amounts.try_emplace(group, model_.groups[group].costs.size()).first->second;
  }

  /// The amounts are at most this. Each group's most common one moves to the right side, which keeps the row short.
  void add_row(const Amounts& amounts, Cost most) {
    Row row{{}, -Row::kFree, most};
    Knapsack knapsack{{}, most};
    for (const auto& [group, own] : amounts) {
      std::map<Cost, std::vector<int>> by_amount;
      for (int at = 0; at < count(own); ++at) {
        if (std::abs(own[at]) > kLargestFactor) return static_cast<void>(leave_out());
        if (model_.groups[group].costs[at] < kForbidden) by_amount[own[at]].push_back(model_.firsts[group] + at);
      }
      if (by_amount.empty()) return;
      const Cost common =
          std::ranges::max_element(by_amount, {}, [](const auto& entry) { return entry.second.size(); })->first;
      row.most -= common;
      for (const auto& [amount, columns] : by_amount) {
        for (const int column : amount == common ? std::span<const int>() : columns)
          row.entries.push_back({column, amount - common});
      }
      const auto& [least, low] = *by_amount.begin();
      const auto& [greatest, high] = *by_amount.rbegin();
      knapsack.capacity -= least;
      if (by_amount.size() == 2)
        knapsack.items.push_back({greatest - least, common == least ? high : low, common != least});
    }
    Cost weight = 0;
    for (const Knapsack::Item& item : knapsack.items) weight += item.weight;
    if (!has_room(count(row.entries))) return;
    model_.rows.push_back(std::move(row));
    const auto is_unlike = [&](const Knapsack::Item& item) {
      return item.weight != knapsack.items[0].weight || knapsack.capacity % item.weight != 0;
    };
    if (knapsack.capacity >= 0 && weight > knapsack.capacity && std::ranges::any_of(knapsack.items, is_unlike))
      model_.knapsacks.push_back(std::move(knapsack));
  }

  /// Its terms add up to an amount of its class.
  void add_total(int total) {
    Amounts amounts;
    Cost most = 0;
    for (const int term : network_.terms_of[total]) {
      const Network::Table& table = network_.tables[term];
      const int group = group_over(table.scope);
      if (group < 0) return;
      most += table.entries->ceiling();
      std::vector<Cost>& own = amounts_of(amounts, group);
      for_each_entry(group, table, [&](std::size_t at, Cost amount) { own[at] += amount; });
    }
    const Classes& classes = network_.classes(total);
    const std::vector<Cost>& costs = model_.groups[model_.home[total]].costs;
    const auto allows_any = [](std::span<const Cost> some) {
      return std::ranges::any_of(some, [](Cost cost) { return cost < kForbidden; });
    };
    std::vector<Cost>& own = amounts_of(amounts, model_.home[total]);
    for (Value value = 0; value < classes.size; ++value)
      own[value] = value + 1 < classes.size ? 1 - classes.first(value + 1) : -most;
    if (allows_any(std::span(costs).first(costs.size() - 1))) add_row(amounts, 0);
    for (auto& entry : amounts) std::ranges::transform(entry.second, entry.second.begin(), std::negate<>());
    for (Value value = 0; value < classes.size; ++value) own[value] = classes.first(value);
    if (allows_any(std::span(costs).subspan(1))) add_row(amounts, 0);
  }

  Placements placements_of(const Task& task) {
    Placements placements{{}, task.duration, task.demand};
    const int group = group_over(variables_of(task));
    for (int column = group < 0 ? 0 : model_.firsts[group]; group >= 0 && column < model_.firsts[group + 1]; ++column) {
      const auto holds = [&](const Comparison& own) { return own.holds_for(number(column, own.variable())); };
      if (model_.cost(column) < kForbidden && std::ranges::all_of(task.conditions, holds))
        placements.starts.emplace_back(number(column, task.start) + task.offset, column);
    }
    std::ranges::sort(placements.starts);
    return placements;
  }

  /// Calls `visit` with each time at which a task can start, and with the tasks that can then be under way.
  template <class Visit>
  void for_each_time(std::span<const Placements> tasks, Visit&& visit) {
    std::vector<Number> times;
    double entries = 0;
    for (const Placements& task : tasks) {
      for (const auto& start : task.starts) times.push_back(start.first);
      entries += count(task.starts) * std::min<double>(task.duration, count(task.starts));
    }
    if (entries > room_) return static_cast<void>(leave_out());
    sort_unique(times);
    for (auto time = times.begin(); time != times.end() && has_room(count(tasks) / 20.0); ++time) {
      std::vector<int> alive;
      for (int task = 0; task < count(tasks); ++task) {
        if (!tasks[task].covering(*time).empty()) alive.push_back(task);
      }
      visit(*time, alive);
    }
  }

  /// A load is greatest where some task starts, so other times need no row.
  void add_load(std::span<const Placements> tasks, std::span<const int> members, Number time, Number capacity) {
    Row row{{}, -Row::kFree, capacity};
    Number most = 0;
    bool one_starts = false;
    for (const int task : members) {
      const auto starts = tasks[task].covering(time);
      for (const auto& start : starts) row.entries.push_back({start.second, tasks[task].demand});
      most += tasks[task].demand;
      one_starts = one_starts || starts.back().first == time;
    }
    if (!one_starts || most <= capacity || !has_room(count(row.entries))) return;
    std::ranges::sort(row.entries, {}, &Row::Entry::column);
    for (std::size_t at = row.entries.size(); at-- > 1;) {
      if (row.entries[at].column == row.entries[at - 1].column)
        row.entries[at - 1].factor += std::exchange(row.entries[at].factor, 0);
    }
    std::erase_if(row.entries, [](const Row::Entry& entry) { return entry.factor == 0; });
    model_.rows.push_back(std::move(row));
  }

  void add_resource(const Resource& resource) {
    std::vector<Placements> tasks;
    for (const Task& task : resource.tasks) tasks.push_back(placements_of(task));
    for_each_time(tasks,
                  [&](Number time, const std::vector<int>& alive) { add_load(tasks, alive, time, resource.capacity); });
  }

  void add_clauses() {
    const ConflictGraph graph(network_.clauses, [&](int v) {
      std::vector<Number> numbers;
      for (int rank = 0; rank < network_.timeline(v).size(); ++rank)
        numbers.push_back(network_.timeline(v).number(rank));
      return numbers;
    });
    std::vector<Placements> tasks;
    for (const Task& task : graph.tasks()) tasks.push_back(placements_of(task));
    std::vector<int> before;
    std::vector<std::vector<int>> cliques;
    for_each_time(tasks, [&](Number time, const std::vector<int>& alive) {
      if (std::exchange(before, alive) != alive) cliques = graph.cliques_among(alive);
      for (const std::vector<int>& clique : cliques) add_load(tasks, clique, time, 1);
    });
    for (int at = 0; at < count(network_.clauses); ++at) {
      if (!graph.covers(at)) add_clause(network_.clauses[at]);
    }
  }

  void add_clause(const Clause& clause) {
    const std::vector<Comparison>& all = clause.comparisons;
    if (!clause.is_hard() || (all.size() > 1 ? std::ranges::any_of(all, &Comparison::is_binary) : !all[0].is_order()))
      return static_cast<void>(leave_out());
    Amounts amounts;
    const auto add_term = [&](int v, auto&& amount_of) {
      int column = model_.firsts[model_.home[v]];
      for (Cost& amount : amounts_of(amounts, model_.home[v])) amount += amount_of(number(column++, v));
    };
    if (all[0].is_order()) {
      add_term(all[0].x, std::identity());
      add_term(all[0].y, std::negate<>());
      return add_row(amounts, -all[0].gap);
    }
    for (const Comparison& own : all) add_term(own.variable(), [&](Number n) { return own.holds_for(n) ? -1 : 0; });
    add_row(amounts, -1);
  }

  const Network& network_;
  double room_;
  const Stop& stop_;
  LinearModel model_;
  std::map<std::vector<int>, int> joint_;
};

}  // namespace

std::optional<LinearModel> LinearModel::of(const Network& network, double most_entries, const Stop& stop) {
  return Linearizer(network, most_entries, stop).build();
}

}  // namespace mva::core::schedule
