#include "algorithms/common/orderings.hpp"

#include <algorithm>
#include <set>

namespace mva::core {

AgentLines connected_lines(const Skeleton& skeleton, const Groups& groups) {
  std::vector<std::vector<AgentId>> links(skeleton.agents.size());  // one per function and other variable
  for (const auto& scope : skeleton.scopes) {
    for (const InterfaceId a : scope) {
      for (const InterfaceId b : scope) {
        if (skeleton.owner(a) != skeleton.owner(b)) links[skeleton.owner(a)].push_back(skeleton.owner(b));
      }
    }
  }
  AgentLines chains{{}, groups.of_agent, std::vector<int>(links.size())};
  std::vector<int> placed_links(links.size());
  const auto rating = [&](AgentId agent) {
    return std::tuple(-placed_links[agent], -count(links[agent]), static_cast<int>(agent));
  };
  for (const std::vector<AgentId>& members : groups.members) {
    std::set<std::tuple<int, int, int>> waiting;
    for (const AgentId agent : members) waiting.insert(rating(agent));
    std::vector<AgentId>& line = chains.lines.emplace_back();
    while (!waiting.empty()) {
      const AgentId next(std::get<2>(waiting.extract(waiting.begin()).value()));
      chains.position[next] = count(line);
      line.push_back(next);
      for (const AgentId other : links[next]) {
        if (waiting.erase(rating(other)) == 0) continue;
        ++placed_links[other];
        waiting.insert(rating(other));
      }
    }
  }
  return chains;
}

AgentLines reversed_lines(const std::vector<std::vector<AgentId>>& orders, const Groups& groups) {
  AgentLines chains{{}, groups.of_agent, std::vector<int>(groups.of_agent.size())};
  for (const std::vector<AgentId>& order : orders) {
    const std::vector<AgentId>& line = chains.lines.emplace_back(order.rbegin(), order.rend());
    for (int position = 0; position < count(line); ++position) chains.position[line[position]] = position;
  }
  return chains;
}

PseudoTree depth_first_tree(const Skeleton& skeleton, const Groups& groups, std::span<const int> preference) {
  auto neighbours = skeleton.neighbours();
  const std::size_t agents = neighbours.size();
  const auto preferred = [&](AgentId a, AgentId b) {
    return preference.empty() ? a < b : preference[a] < preference[b];
  };
  for (int agent = 0; agent < count(neighbours); ++agent)
    std::sort(neighbours.items.begin() + neighbours.start(agent), neighbours.items.begin() + neighbours.ends[agent],
              preferred);
  PseudoTree tree{std::vector<AgentId>(agents), std::vector<std::vector<AgentId>>(agents),
                  std::vector<int>(agents, -1)};
  std::vector<std::size_t> tried(agents);
  int visited = 0;
  for (const std::vector<AgentId>& members : groups.members) {
    const AgentId root = *std::min_element(members.begin(), members.end(), preferred);
    tree.position[root] = visited++;
    for (AgentId at = root; at.valid();) {
      if (tried[at] == neighbours[at].size()) {
        at = tree.parent[at];
      } else if (const AgentId next = neighbours[at][tried[at]++]; tree.position[next] < 0) {
        tree.position[next] = visited++;
        tree.parent[next] = at;
        tree.children[at].push_back(next);
        at = next;
      }
    }
  }
  return tree;
}

}  // namespace mva::core
