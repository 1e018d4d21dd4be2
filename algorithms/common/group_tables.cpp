#include "algorithms/common/group_tables.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "algorithms/common/bijections.hpp"

namespace mva::core {

GroupTables::GroupTables(const PlanInput& input, const std::vector<Substitution>& canonical_forms, int group)
    : members(input.groups.members[group]) {
  std::sort(members.begin(), members.end());
  variables_of.resize(members.size());
  for (int agent = 0; agent < count(members); ++agent) {
    std::set<int> own;
    for (const auto& entry : input.workload.summaries[members[agent]].sizes) {
      const auto [known, is_new] = numbers_.try_emplace(canonical_forms[entry.first].variable, count(variables));
      if (is_new) variables.push_back(known->first);
      own.insert(known->second);
    }
    variables_of[agent].assign(own.begin(), own.end());
  }
  for (int agent = 0; agent < count(members); ++agent) {
    const TableSummary& summary = input.workload.summaries[members[agent]];
    for (const auto* shapes : {&summary.table, &summary.shared}) {
      for (Shape shape : *shapes) {
        for (Axis& axis : shape) {
          substitute(axis, canonical_forms[axis.variable]);
          axis.variable = number(axis.variable);
        }
        absorb(inputs.emplace_back(), shape);
        holders.push_back(agent);
      }
    }
  }
}

void GroupTables::choose_order(const PlanInput& input, int group) {
  std::vector<std::vector<int>> owners_of(variables.size());
  for (int agent = 0; agent < count(members); ++agent) {
    for (const int variable : variables_of[agent]) owners_of[variable].push_back(agent);
  }
  sketch =
      std::make_unique<GroupSketch>(GroupSketch{Sketch(count(variables), inputs), variables_of, std::move(owners_of)});
  auto& known = input.workload.elimination_orders;
  if (!known.contains(group))
    known.emplace(group, find_agent_order(*sketch, input.workload.planning_effort, input.stop));
  order = known.at(group);
}

std::vector<Substitution> represent_by_lowest(const PlanInput& input) {
  std::vector<int> variables(input.skeleton.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  return canonical_forms_of(input, variables);
}

std::vector<std::vector<AgentId>> elimination_orders(const PlanInput& input) {
  const auto& known = input.workload.elimination_orders;
  std::vector<Substitution> canonical_forms;
  std::vector<std::vector<AgentId>> orders;
  for (int group = 0; group < count(input.groups.members); ++group) {
    if (!known.contains(group) && canonical_forms.empty()) canonical_forms = represent_by_lowest(input);
    if (!known.contains(group)) GroupTables(input, canonical_forms, group).choose_order(input, group);
    std::vector<AgentId> members = input.groups.members[group];
    std::sort(members.begin(), members.end());
    std::vector<AgentId>& order = orders.emplace_back();
    for (const int agent : known.at(group)) order.push_back(members[agent]);
  }
  return orders;
}

}  // namespace mva::core
