// The settings that ask for the agents as they are.
#include "runtime/planning/pooling.hpp"

#include <algorithm>

namespace mva::core {
namespace {

bool has_own_settings(const Options& options) {
  return std::any_of(options.settings.begin(), options.settings.end(),
                     [](const Setting& setting) { return !setting.agent.empty(); });
}

bool leaves_agents_to_auto(const Options& options) {
  return options.algorithm == "auto" && options.trace.empty() && options.reformulation == Reformulation::mva &&
         !has_own_settings(options);
}

}  // namespace

Pooling pooling_of(const Options& options, const Groups& groups, const std::vector<int>& rank_of) {
  if (!leaves_agents_to_auto(options) || options.local_solver != "auto") return Pooling::none;
  if (groups.members.size() == rank_of.size()) return Pooling::lone_agents;
  for (const std::vector<AgentId>& members : groups.members) {
    const auto is_elsewhere = [&](AgentId agent) { return rank_of[agent] != rank_of[members[0]]; };
    if (std::any_of(members.begin(), members.end(), is_elsewhere)) return Pooling::none;
  }
  // A latency asks what the messages would take, and a lookahead is about them too.
  const bool wanted = options.pool_agents && options.latency == 0 && !options.parameters.given.contains("lookahead");
  return wanted ? Pooling::groups : Pooling::none;
}

bool shares_search(const Options& options) {
  // Saved private values are by agent, so those of an earlier run need the same agents.
  return leaves_agents_to_auto(options) && !options.partition && options.distribution.empty() &&
         options.private_output.empty();
}

}  // namespace mva::core
