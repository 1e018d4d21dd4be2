#include "algorithms/adopt/layout.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core::adopt {

Layout lay_out(const PlanInput& input, Forecast& forecast) {
  constexpr double kBytesPerEntry = 64;  // in the plan, the agent and its messages
  constexpr double kAlwaysFits = 1e5;
  const Skeleton& skeleton = input.skeleton;
  const std::size_t agents = skeleton.agents.size();
  // Agents with many functions come first, so that costs show early.
  Layout layout{depth_first_tree(skeleton, input.groups, connected_lines(skeleton, input.groups).position),
                std::vector<std::vector<InterfaceId>>(agents), std::vector<int>(agents)};
  const std::vector<int>& position = layout.tree.position;
  for (const std::vector<InterfaceId>& scope : skeleton.scopes) {
    for (const InterfaceId reader : scope) {
      for (const InterfaceId read : scope) {
        if (position[skeleton.owner(read)] < position[skeleton.owner(reader)])
          layout.contexts[skeleton.owner(reader)].push_back(read);
      }
    }
  }

  std::vector<AgentId> from_below(agents);
  for (std::size_t agent = 0; agent < agents; ++agent) from_below[agents - 1 - position[agent]] = AgentId(agent);
  const double room = std::max(*std::ranges::min_element(input.workload.memory), kAlwaysFits);
  double bytes = 0;
  for (const AgentId agent : from_below) {
    input.stop.check();
    std::vector<InterfaceId>& context = layout.contexts[agent];
    std::erase_if(context, [&](InterfaceId id) { return skeleton.owner(id) == agent; });
    sort_unique(context);
    layout.subtree_variables[agent] += count(input.workload.summaries[agent].sizes);
    bytes += kBytesPerEntry * (count(context) + layout.subtree_variables[agent] / 4.0);
    if (bytes > room) {
      forecast.refusal = fmt::format(
          "BnB-ADOPT needs over {} for a tree of agents this wide and deep; raise --memory-limit, or try the default "
          "algorithm",
          show_bytes(room));
      break;
    }
    if (const AgentId parent = layout.tree.parent[agent]; parent.valid()) {
      layout.contexts[parent].insert(layout.contexts[parent].end(), context.begin(), context.end());
      layout.subtree_variables[parent] += layout.subtree_variables[agent];
    }
  }
  return layout;
}

}  // namespace mva::core::adopt
