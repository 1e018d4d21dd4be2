// Checks workloads and orders, and repeats the leader's planning.
#include "runtime/parties/own_plans.hpp"

#include <numeric>

#include "agents/inspector.hpp"
#include "base/text.hpp"
#include "runtime/planning/schedule.hpp"

namespace mva::core {
namespace {

/// Its planning effort, and a digest.
using Description = std::pair<double, std::uint64_t>;

bool is_amount(double number) {
  return number >= 0;
}

std::vector<int> sizes_in(const Workload& workload, const Skeleton& skeleton) {
  std::vector<int> sizes(skeleton.variables.size());
  for (int agent = 0; agent < count(workload.summaries); ++agent) {
    int before = -1;
    for (const auto& [id, size] : workload.summaries[agent].sizes) {
      wire::expect(id > std::exchange(before, id) && id < count(sizes) && skeleton.owner(id) == agent && size > 0 &&
                   size <= skeleton.variables[id].size());
      sizes[id] = size;
    }
  }
  wire::expect(std::ranges::count(sizes, 0) == 0);
  return sizes;
}

void inspect(const TableSummary& summary, AgentId agent, const Inspector& inspector) {
  inspector(summary);
  wire::expect(
      summary.cost_bits >= 0 && summary.cost_bits <= 64 &&
      std::ranges::all_of(std::array{summary.work, summary.bytes, summary.function_bytes, summary.rows}, is_amount));
  for (const Shape& shape : summary.table) {
    for (const Axis& axis : shape) wire::expect(inspector.skeleton().owner(axis.variable) == agent);
  }
  for (const auto& [first, second, values] : summary.bijections) {
    std::vector<Value> all(inspector.size_of(first));
    std::iota(all.begin(), all.end(), 0);
    std::vector<Value> sorted = values;
    std::ranges::sort(sorted);
    wire::expect(first != second && inspector.size_of(second) == count(all) && sorted == all);
  }
  for (const std::string& solver : summary.solvers) wire::expect(solver == printable(solver));
}

}  // namespace

void OwnPlans::take(TableKind kind, Workload workload, const TableSummary& own) {
  constexpr int kMostThreads = 4096;
  const Skeleton& skeleton = hosting_.skeleton;
  const Subproblem& subproblem = hosting_.agents[0].subproblem();
  wire::expect(workload.summaries.size() == skeleton.agents.size() &&
               workload.memory.size() == skeleton.agents.size() &&
               wire::encode(workload.summaries[subproblem.agent]) == wire::encode(own) &&
               std::ranges::all_of(workload.memory, is_amount) && is_amount(workload.message_seconds) &&
               workload.threads > 0 && workload.threads <= kMostThreads);
  const std::vector<int> sizes = sizes_in(workload, skeleton);
  wire::expect(hosting_.sizes.empty() || hosting_.sizes == sizes);
  hosting_.sizes = sizes;
  for (int v = subproblem.own_count; v < count(subproblem.sizes); ++v)
    wire::expect(sizes[subproblem.public_ids[v]] == subproblem.sizes[v]);
  const std::vector<int>& group_of = hosting_.groups.of_agent;
  for (int agent = 0; agent < count(group_of); ++agent)
    inspect(workload.summaries[agent], AgentId(agent), Inspector(skeleton, sizes, group_of, group_of[agent]));
  wire::expect(workloads_.try_emplace(kind.sampling, std::move(workload)).second);
}

void OwnPlans::check(const StageOrder& order, bool pooled) const {
  const std::size_t groups = hosting_.groups.members.size();
  const auto are_costs = [&](const std::vector<Cost>& costs) {
    return costs.size() == groups && std::ranges::all_of(costs, is_cost);
  };
  wire::expect(workloads_.contains(order.table.sampling) && are_costs(order.cutoffs) && are_costs(order.lower_bounds) &&
               order.number >= 0 && order.number < INT32_MAX && is_amount(order.seconds.value_or(0)) &&
               is_amount(order.patience.value_or(0)) && is_amount(order.message_window) &&
               order.message_window < 1e15 && order.parameters.given == hosting_.options.parameters.given);
  if (pooled)
    return wire::expect(hosting_.options.algorithm == "auto" && groups == hosting_.rank_of.size() &&
                        !order.table.sampling);
  if (!may_run(hosting_.options, order.algorithm))
    throw CommonFailure("the leader asks for the algorithm " + quote(order.algorithm) +
                        ", which the parties have not chosen");
  wire::expect(order.table.sampling == algorithm_named(order.algorithm).accepts_inexact_rows);
}

std::string OwnPlans::describe(const Plan& plan) {
  return wire::encode(Description(plan.planning_effort, stable_hash(plan.encode())));
}

const Plan& OwnPlans::plan_for(const StageOrder& order) {
  auto& [description, plan] = plans_[order.algorithm];
  if (plan && description == order.plan) return *plan;
  Workload& workload = workloads_.at(order.table.sampling);
  const double effort = wire::decode<Description>(order.plan).first;
  wire::expect(is_amount(effort) && effort <= Workload().planning_effort);
  if (std::exchange(workload.planning_effort, effort) != effort) workload.elimination_orders.clear();
  // The stage takes place even after a stop, so only a failure ends this.
  plan = algorithm_named(order.algorithm)
             .plan({hosting_.skeleton, hosting_.groups, hosting_.rank_of, workload, hosting_.options.parameters,
                    hosting_.rank.timekeeper.late_stop(), true, true});
  plan->planning_effort = effort;
  description = describe(*plan);
  if (description != order.plan || !plan->forecast.refusal.empty())
    throw CommonFailure("two parties have made different plans for " + order.algorithm +
                        "; do they run the same build?");
  return *plan;
}

}  // namespace mva::core
