// The settings that ask for the agents as they are.
#include "runtime/planning/pooling.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "mva/error.hpp"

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

/// A latency asks what the messages would take, and a lookahead is about them too.
bool wants_pools(const Options& options) {
  return options.pool_agents != PoolAgents::off && !options.times_messages() &&
         !options.parameters.given.contains("lookahead");
}

}  // namespace

Pooling pooling_of(const Options& options, const Groups& groups, const std::vector<int>& rank_of) {
  if (!leaves_agents_to_auto(options) || options.local_solver != "auto") return Pooling::none;
  if (groups.members.size() == rank_of.size()) return Pooling::lone_agents;
  for (const std::vector<AgentId>& members : groups.members) {
    const auto is_elsewhere = [&](AgentId agent) { return rank_of[agent] != rank_of[members[0]]; };
    if (std::any_of(members.begin(), members.end(), is_elsewhere)) return Pooling::none;
  }
  return wants_pools(options) ? Pooling::groups : Pooling::none;
}

bool is_shared(const Problem& problem, const Options& options) {
  // Saved private values are by agent, so those of an earlier run need the same agents.
  if (!leaves_agents_to_auto(options) || !options.private_output.empty()) return false;
  if (problem.agents.empty() && !options.partition && options.distribution.empty()) return true;
  return options.pool_agents == PoolAgents::all && options.local_solver == "auto" && wants_pools(options);
}

void check_sharing(const Options& options, bool is_whole) {
  if (options.pool_agents == PoolAgents::all && (!is_whole || !options.private_output.empty())) {
    throw InputError(fmt::format("pool_agents all gives every rank all functions, so it cannot go with {}",
                                 is_whole ? "private_output" : "a split problem"));
  }
  if (options.places_by_work && !is_whole)
    throw InputError("placement work needs the whole problem; the files of a split one go to the ranks in order");
}

}  // namespace mva::core
