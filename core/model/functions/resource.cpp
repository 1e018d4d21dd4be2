#include "model/functions/resource.hpp"

#include "model/functions/clause.hpp"

namespace mva::core {
namespace {

/// Its demand at this time. Nothing if it can have none.
std::optional<CostTable> demand_at(const Task& task, Number time, Expansion& out) {
  const auto covers = [&](Number start) {
    return start + task.offset <= time && time < start + task.offset + task.duration;
  };
  if (task.start == Comparison::kNone ? !covers(0) : std::ranges::none_of(*out.numbers[task.start], covers))
    return std::nullopt;
  CostTable table = out.table_over(variables_of(task));
  std::vector<Value> tuple(table.scope.size());
  const auto number = [&](int v) { return v == Comparison::kNone ? 0 : (*out.numbers[v])[tuple[table.position(v)]]; };
  const auto holds = [&](const Comparison& condition) { return condition.holds_for(number(condition.variable())); };
  for (Cost& entry : table.costs) {
    entry = covers(number(task.start)) && std::ranges::all_of(task.conditions, holds) ? task.demand : 0;
    next_tuple(tuple, table.sizes);
  }
  return table.ceiling() > 0 ? std::optional(std::move(table)) : std::nullopt;
}

}  // namespace

std::vector<Number> starts_of(std::span<const Task> tasks, std::span<const Numbers> numbers) {
  std::vector<Number> times;
  for (const Task& task : tasks) {
    for (const Number start : task.start == Comparison::kNone ? std::vector<Number>{0} : *numbers[task.start])
      times.push_back(start + task.offset);
    sort_unique(times);
  }
  return times;
}

void expand_at(const Resource& resource, Number time, Expansion& out) {
  Total load{{}, {2, 0, {resource.capacity + 1}}, {0, 1}};
  Number most = 0;
  for (const Task& task : resource.tasks) {
    std::optional<CostTable> term = demand_at(task, time, out);
    most += term ? task.demand : 0;
    if (term) load.terms.push_back(std::move(*term));
  }
  if (most > resource.capacity) out.tables.push_back({{out.add(std::move(load))}, {2}, resource.costs});
}

Cost price(const Resource& resource, const Valuation& values) {
  std::vector<std::pair<Number, Number>> changes;
  for (const Task& task : resource.tasks) {
    if (!std::ranges::all_of(task.conditions, [&](const Comparison& condition) { return condition.holds(values); }))
      continue;
    const Number start = task.offset + (task.start == Comparison::kNone ? 0 : values.number(task.start));
    changes.emplace_back(start, task.demand);
    changes.emplace_back(start + task.duration, -task.demand);
  }
  std::ranges::sort(changes);
  Number load = 0;
  for (const auto& change : changes) {
    if ((load += change.second) > resource.capacity) return resource.costs[1];
  }
  return resource.costs[0];
}

std::optional<std::vector<Comparison>> apart(const Task& a, const Task& b) {
  std::vector<Comparison> comparisons;
  for (const auto& [first, second] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    const Number gap = first->offset + first->duration - second->offset;
    if (first->start == second->start && gap <= 0) return std::nullopt;
    if (first->start != second->start)
      comparisons.push_back({first->start, gap, Comparison::Relation::at_most, second->start});
    for (const Comparison& condition : first->conditions) comparisons.push_back(condition.negated());
  }
  sort_unique(comparisons);
  return comparisons;
}

void expand(const Resource& resource, Expansion& out) {
  if (out.by_time || !resource.is_unary()) {
    for (const Number time : starts_of(resource.tasks, out.numbers)) expand_at(resource, time, out);
    return;
  }
  for (std::size_t i = 0; i < resource.tasks.size(); ++i) {
    for (const Task& other : std::span(resource.tasks).first(i)) {
      if (auto comparisons = apart(other, resource.tasks[i])) expand(Clause::of(std::move(*comparisons)), out);
    }
  }
}

}  // namespace mva::core
