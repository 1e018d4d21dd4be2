#include "algorithms/dpop/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "algorithms/common/group_tables.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core::dpop {
namespace {

constexpr double kWorkPerPass = 2e4;  // and agent, however small its tables
constexpr double kMostGrowth = 2;

class GroupPlanner : GroupTables {
 public:
  GroupPlanner(const PlanInput& input, Layout& layout, int group)
      : GroupTables(input, layout.canonical_forms, group),
        input_(input),
        layout_(layout),
        cutset_(layout.cutsets[group]),
        cut_(variables.size()) {
    double ceiling = 0;
    for (int agent = 0; agent < count(members); ++agent) ceiling += std::exp2(summary(agent).cost_bits);
    lane_ = static_cast<double>(lane_bytes(static_cast<Cost>(std::min(ceiling, 1e18))));
    KeptOrder unkept;
    KeptOrder& kept = input.kept_orders != nullptr ? (*input.kept_orders)[group] : unkept;
    // The same order lets agents keep their eliminations, so it stays until it has become much worse.
    auto& known = input.workload.elimination_orders;
    if (kept.planning_effort >= input.workload.planning_effort && known.emplace(group, kept.order).second) {
      choose_order(input, group), evaluate();
      if (elimination_.work <= kMostGrowth * kept.work) return;
      known.erase(group);
    }
    choose_order(input, group), evaluate();
    kept = {order, elimination_.work, input.workload.planning_effort};
  }

  double work() const {
    const double messages = (kWorkPerPass + 1e9 * input_.workload.message_seconds) * count(members);
    return passes * (elimination_.work + (passes > 1 ? messages : 0));
  }
  /// Adds what holds before any variable is cut.
  void describe(Forecast& forecast) const {
    double largest = 0;
    for (const Elimination::Step& step : elimination_.steps) largest = std::max(largest, step.entries);
    for (const Shape& shape : inputs) largest = std::max(largest, entry_count(shape));
    forecast.largest_table = std::max(forecast.largest_table, largest);
    forecast.largest_bytes = std::max(forecast.largest_bytes, largest * lane_);
  }
  const std::map<int, double>& bytes_by_rank() const { return bytes_; }

  /// Conditions on the variable that saves the most on this rank for the passes that it adds. False if none saves any.
  bool cut_for(int rank) {
    std::vector<double> savings(variables.size());
    const auto credit = [&](int agent, int variable, double entries) {
      savings[variable] += entries * (rank_of(agent) == rank ? 1 : 0.25);
    };
    for (const Elimination::Step& step : elimination_.steps) {
      for (const int variable : step.scope) credit(step.agent, variable, step.entries);
    }
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      for (const Axis& axis : inputs[i]) credit(holders[i], axis.variable, entry_count(inputs[i]));
    }
    for (int v = 0; v < count(savings); ++v)
      savings[v] *= size_of(v) > 1 ? (1 - 1.0 / size_of(v)) / std::log2(size_of(v)) : 0;
    const auto best = std::max_element(savings.begin(), savings.end());
    if (best == savings.end() || *best == 0) return false;
    const int variable = static_cast<int>(best - savings.begin());
    cut_[variable] = true;
    cutset_.emplace_back(variables[variable]);
    passes *= size_of(variable);
    sketch->sketch.fix(variable);
    for (Shape& shape : inputs) std::erase_if(shape, [&](const Axis& axis) { return axis.variable == variable; });
    evaluate();
    return true;
  }

  void write_roles();

  double passes = 1;

 private:
  const TableSummary& summary(int agent) const { return input_.workload.summaries[members[agent]]; }
  int rank_of(int agent) const { return input_.rank_of[members[agent]]; }
  int size_of(int variable) const { return count(layout_.canonical_forms[variables[variable]].old_value); }
  /// A table stays until values are chosen. One that crosses between ranks is also held there, and copied on the way.
  void evaluate() {
    elimination_ = simulate(*sketch, order, INFINITY, true, input_.stop);
    std::vector<int> step_of(variables.size());
    for (int step = 0; step < count(elimination_.steps); ++step) step_of[elimination_.steps[step].variable] = step;
    bytes_.clear();
    std::map<int, double> passing;
    for (std::size_t i = 0; i < inputs.size(); ++i) bytes_[rank_of(holders[i])] += 2 * entry_count(inputs[i]) * lane_;
    for (const Elimination::Step& step : elimination_.steps) {
      const double bytes = step.entries * lane_;
      const int from = rank_of(step.agent);
      int next = count(step_of);
      for (const int variable : step.scope) next = std::min(next, step_of[variable]);
      const int to = next < count(step_of) ? rank_of(elimination_.steps[next].agent) : from;
      bytes_[from] += bytes;
      bytes_[to] += to != from ? bytes : 0;
      for (const int rank : {from, to}) passing[rank] = std::max(passing[rank], bytes * (to != from ? 3 : 1));
    }
    for (const auto& [rank, bytes] : passing) bytes_[rank] += bytes;
  }

  const PlanInput& input_;
  Layout& layout_;
  std::vector<InterfaceId>& cutset_;
  double lane_;
  std::vector<bool> cut_;
  Elimination elimination_;
  std::map<int, double> bytes_;
};

void GroupPlanner::write_roles() {
  std::vector<int> turn_of(variables.size());  // the position of the agent that eliminates it
  for (int turn = 0; turn < count(order); ++turn) layout_.position[members[order[turn]]] = turn;
  for (int step = 0; step < count(elimination_.steps); ++step) {
    const Elimination::Step& done = elimination_.steps[step];
    turn_of[done.variable] = layout_.position[members[done.agent]];
    layout_.step[variables[done.variable]] = step;
    if (!cut_[done.variable]) layout_.roles[members[done.agent]].eliminates.push_back(variables[done.variable]);
  }
  std::vector<std::set<int>> needs(order.size());
  for (int turn = 0; turn < count(order); ++turn) {
    const int agent = order[turn];
    needs[turn].insert(sketch->variables_of[agent].begin(), sketch->variables_of[agent].end());
    // Whichever agent counts a function is at or before the first of those whose variables matter to it.
    for (const Shape& shape : summary(agent).shared) {
      int first = count(order);
      for (const Axis& axis : shape) first = std::min(first, layout_.position[input_.skeleton.owner(axis.variable)]);
      for (const Axis& axis : shape) needs[first].insert(number(layout_.canonical_forms[axis.variable].variable));
    }
  }
  for (int turn = 0; turn < count(order); ++turn) {
    const AgentId agent = members[order[turn]];
    Layout::Role& role = layout_.roles[agent];
    int parent = count(order) - 1;
    for (const int variable : needs[turn]) {
      role.varies = role.varies || cut_[variable];
      if (cut_[variable] || turn_of[variable] == turn) continue;
      role.separator.emplace_back(variables[variable]);
      parent = std::min(parent, turn_of[variable]);
    }
    if (parent == turn) continue;
    role.parent = members[order[parent]];
    layout_.roles[role.parent].children.push_back(agent);
    layout_.roles[role.parent].varies |= role.varies;
    for (const InterfaceId variable : role.separator) needs[parent].insert(number(variable));
  }
}

}  // namespace

Layout plan_layout(const PlanInput& input, Forecast& forecast) {
  const std::size_t agents = input.skeleton.agents.size();
  Layout layout{std::vector<Layout::Role>(agents),
                std::vector<int>(agents),
                input.groups.of_agent,
                represent_by_lowest(input),
                std::vector<int>(input.skeleton.variables.size()),
                std::vector<std::vector<InterfaceId>>(input.groups.members.size())};
  std::vector<GroupPlanner> groups;
  groups.reserve(layout.cutsets.size());
  for (int group = 0; group < count(layout.cutsets); ++group)
    groups.emplace_back(input, layout, group).describe(forecast);

  while (true) {
    std::vector<double> spare = input.workload.memory;
    forecast.work = 0;
    for (const GroupPlanner& group : groups) {
      for (const auto& [rank, bytes] : group.bytes_by_rank()) spare[rank] -= bytes;
      forecast.work += group.work();
      forecast.passes = std::max(forecast.passes, group.passes);
    }
    const int rank = static_cast<int>(std::min_element(spare.begin(), spare.end()) - spare.begin());
    if (spare[rank] >= 0) break;
    const auto held = [&](const GroupPlanner& group) {
      return group.bytes_by_rank().contains(rank) ? group.bytes_by_rank().at(rank) : 0;
    };
    GroupPlanner& heaviest =
        *std::max_element(groups.begin(), groups.end(), [&](auto& a, auto& b) { return held(a) < held(b); });
    if (forecast.work > thresholds.refused_work || !heaviest.cut_for(rank)) {
      forecast.work = std::max(forecast.work, thresholds.refused_work);
      forecast.refusal = fmt::format(
          "DPOP's largest table needs {} ({} entries), and doing with the {} that the memory limit leaves would take "
          "too many passes; raise "
          "--memory-limit, or try the default algorithm",
          show_bytes(forecast.largest_bytes), show_count(forecast.largest_table),
          show_bytes(input.workload.memory[rank]));
      return layout;
    }
  }
  for (GroupPlanner& group : groups) group.write_roles();
  return layout;
}

}  // namespace mva::core::dpop
