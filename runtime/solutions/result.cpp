// Writes a result as JSON.
#include "runtime/solutions/result.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "formats/saved_result.hpp"

namespace mva::core {
namespace {

std::string to_json(const AgentRecord& agent) {
  const PhaseSeconds& s = agent.seconds;
  return fmt::format(
      R"({{"name": {}, "rank": {}, "host": {}, "device": {}, "local_solver": {}, "variables": {}, "interface_variables": {}, )"
      R"("rows_solved": {:.0f}, "table_hits": {}, "seconds": {{"wait": {:.6f}, "check": {:.6f}, "local": {:.6f}, "global": {:.6f}}}}})",
      json_string(agent.name), agent.rank, json_string(agent.host), json_string(agent.device),
      json_string(agent.local_solver), agent.variables, agent.interface_variables, std::min(agent.rows_solved, 9e18),
      agent.table_hits, s.wait, s.check, s.local, s.global);
}

}  // namespace

void MessageCounts::add(const MessageCounts& other) {
  external += other.external;
  internal += other.internal;
  control += other.control;
  bytes += other.bytes;
  for (const auto& [type, number] : other.by_type) by_type[type] += number;
}

std::string_view name_of(Verdict status) {
  return std::array{"unknown", "feasible", "optimal", "infeasible"}[static_cast<std::size_t>(status)];
}
std::string_view name_of(StopReason reason) {
  return std::array{"running", "finished", "time_limit", "signal", "memory_limit"}[static_cast<std::size_t>(reason)];
}

std::string to_json(const std::vector<Assigned>& assignment) {
  std::vector<std::string> pairs;
  pairs.reserve(assignment.size());
  for (const Assigned& entry : assignment) pairs.push_back(json_string(entry.variable) + ": " + entry.value.json());
  return "{" + join(pairs, ", ") + "}";
}

// Written by hand because costs have more digits than a JSON library's doubles would keep.
std::string to_json(const Result& result) {
  const auto show = [&](std::optional<Cost> cost) { return cost ? result.scale.show(*cost) : "null"; };
  const MessageCounts& messages = result.messages;
  std::vector<std::string> types;
  for (const auto& [type, number] : messages.by_type) types.push_back(fmt::format("{}: {}", json_string(type), number));
  std::vector<std::string> agents;
  for (const AgentRecord& agent : result.agents) agents.push_back("\n    " + to_json(agent));
  return fmt::format(R"({{
  "format": {},
  "status": "{}",
  "stop_reason": "{}",
  "objective": "{}",
  "cost": {},
  "bound": {},
  "assignment": {},
  "algorithm": "{}", "reformulation": "{}", "seed": {}, "ranks": {}, "pooled": {},
  "reason": {},
  "seconds": {{"wall": {:.6f}, "solve": {:.6f}, "simulated": {:.6f}}},
  "messages": {{"external": {}, "internal": {}, "control": {}, "bytes": {}, "by_type": {{{}}}}},
  "agents": [{}]
}}
)",
                     kResultFormat, name_of(result.status), name_of(result.stop_reason),
                     result.scale.maximise ? "max" : "min", show(result.standing.cost), show(result.standing.bound),
                     result.standing.cost ? to_json(result.assignment) : "null", result.algorithm, result.reformulation,
                     result.seed, result.ranks, result.pooled, json_string(result.reason), result.standing.seconds,
                     result.solve_seconds, result.simulated_seconds, messages.external, messages.internal,
                     messages.control, messages.bytes, join(types, ", "), join(agents, ","));
}

}  // namespace mva::core
