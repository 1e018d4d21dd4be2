// Tasks whose demands must stay within a capacity at all times: `cumulative`, or with a capacity of 1, `no_overlap`.
// A choice of rooms or machines is one resource for each, whose tasks are present only if they choose it.
#pragma once

#include "model/functions/comparison.hpp"

namespace mva::core {

struct Task {
  int start = Comparison::kNone;  ///< it starts at `offset` after this variable
  Number offset = 0;
  Number duration = 1;  ///< these two are above 0
  Number demand = 1;
  std::vector<Comparison> conditions = {};  ///< none is binary; it is present if all hold
  MVA_FIELDS(start, offset, duration, demand, conditions)

  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm of clang-tidy 14
  auto operator<=>(const Task&) const = default;
  template <class Visit>
  void for_each_variable(Visit&& visit) {
    if (start != Comparison::kNone) visit(start);
    for (Comparison& condition : conditions) condition.for_each_variable(visit);
  }
};

struct Resource {
  std::vector<Task> tasks;
  Number capacity = 1;
  std::vector<int> scope = {};
  std::vector<Cost> costs = {0, kForbidden};  ///< within the capacity, and otherwise
  MVA_FIELDS(tasks, capacity, scope, costs)

  static Resource of(std::vector<Task> tasks, Number capacity) {
    Resource resource{std::move(tasks), capacity};
    resource.scope = variables_of(resource);
    return resource;
  }
  /// Whether no two of its tasks fit beside each other, though each fits alone.
  bool is_unary() const {
    return std::ranges::all_of(tasks,
                               [&](const Task& task) { return 2 * task.demand > capacity && task.demand <= capacity; });
  }
  template <class Visit>
  void for_each_variable(Visit&& visit) {
    for (Task& task : tasks) task.for_each_variable(visit);
  }
};

/// Plainly: the load is greatest where some task starts.
Cost price(const Resource& resource, const Valuation& values);

/// That one of two tasks is absent, or ends before the other starts. Nothing if that always holds.
std::optional<std::vector<Comparison>> apart(const Task& a, const Task& b);

/// The times at which these tasks can start, in increasing order.
std::vector<Number> starts_of(std::span<const Task> tasks, std::span<const Numbers> numbers);
/// Limits the total of the demands at this time.
void expand_at(const Resource& resource, Number time, Expansion& out);

/// A unary one is a clause for each pair, unless `out` is by time. Else a total for each time at which a task can
/// start.
void expand(const Resource& resource, Expansion& out);

}  // namespace mva::core
