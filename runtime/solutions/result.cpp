// Writes a result as JSON.
#include "runtime/solutions/result.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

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

std::string to_json(const SharedTotal& total, bool has_value) {
  // Adding 0 turns -0 into 0.
  const auto show = [](std::optional<double> number, int digits) {
    return number ? fmt::format("{:.{}g}", *number + 0.0, digits) : "null";
  };
  return fmt::format(R"({{"name": {}, "value": {}, "least": {}, "most": {}, "price": {}}})", json_string(total.name),
                     has_value ? show(total.value, 15) : "null", show(total.least, 15), show(total.most, 15),
                     show(total.price, 6));
}

/// Whole lines, for the fields that this result has.
std::string advice_of(const Result& result) {
  const auto& [conflict, violation, alternatives] = result.advice;
  std::string text;
  const std::optional<Cost> cost = result.standing.cost;
  if (result.charges_changes || result.changes_read)
    text += fmt::format("  \"changed\": {},\n", cost ? std::to_string(result.changes.variables) : "null");
  if (result.charges_changes) {
    text += fmt::format("  \"cost_with_changes\": {}, \"status_and_bound_of\": \"cost_with_changes\",\n",
                        cost ? result.scale.show(*cost) : "null");
  }
  if (const std::optional<ChangesRead>& read = result.changes_read)
    text += fmt::format("  \"changes\": {{\"read\": {}, \"digest\": \"{}\"}},\n", read->count, read->digest);
  if (result.attendance) {
    std::vector<std::string> names;
    std::ranges::transform(result.attendance->second, std::back_inserter(names), json_string);
    text += fmt::format("  \"answer\": {}, \"lost\": [{}],\n", result.attendance->first, join(names, ", "));
  }
  if (result.status == Verdict::infeasible) {
    text += fmt::format("  \"conflict\": {}, \"conflict_minimal\": {},\n",
                        conflict ? to_json(conflict->constraints) : "null", conflict && conflict->minimal);
  }
  if (conflict && conflict->hidden > 0) text += fmt::format("  \"conflict_private\": {},\n", conflict->hidden);
  if (violation)
    text += fmt::format("  \"violated\": {}, \"violated_minimal\": {},\n", to_json(violation->constraints),
                        violation->minimal);
  if (!alternatives) return text;
  std::vector<std::string> lines;
  for (const auto& [own, assignment] : alternatives->solutions)
    lines.push_back(
        fmt::format("\n    {{\"cost\": {}, \"assignment\": {}}}", result.scale.show(own), to_json(assignment)));
  return text + fmt::format("  \"alternatives\": [{}],\n  \"alternatives_proven\": {},\n", join(lines, ","),
                            alternatives->proven);
}

}  // namespace

void MessageCounts::add(const MessageCounts& other) {
  external += other.external;
  internal += other.internal;
  control += other.control;
  bytes += other.bytes;
  lost += other.lost;
  for (const auto& [type, number] : other.by_type) by_type[type] += number;
}

std::optional<double> Standing::gap(const CostScale& scale) const {
  if (!cost || !bound) return std::nullopt;
  if (*bound >= *cost) return 0;
  if (*cost + scale.offset == 0) return std::nullopt;
  return 100 * static_cast<double>(*cost - *bound) / std::abs(static_cast<double>(*cost + scale.offset));
}

std::string show_gap(double percent) {
  if (percent == 0) return "0";
  const double unit = std::pow(10, std::floor(std::log10(percent)) - 2);
  return fmt::format("{:.6g}", std::ceil(percent / unit - 1e-9) * unit);
}

std::string_view name_of(Verdict status) {
  return std::array{"unknown", "feasible", "optimal", "infeasible"}[static_cast<std::size_t>(status)];
}
std::string_view name_of(StopReason reason) {
  return std::array{
      "running", "finished", "time_limit", "signal", "memory_limit", "gap"}[static_cast<std::size_t>(reason)];
}

// Written by hand because costs have more digits than a JSON library's doubles would keep.
std::string to_json(const Result& result) {
  const auto show = [&](std::optional<Cost> cost) { return cost ? result.scale.show(*cost) : "null"; };
  const std::optional<double> gap = result.standing.gap(result.scale);
  const MessageCounts& messages = result.messages;
  std::vector<std::string> types;
  for (const auto& [type, number] : messages.by_type) types.push_back(fmt::format("{}: {}", json_string(type), number));
  std::vector<std::string> agents;
  for (const AgentRecord& agent : result.agents) agents.push_back("\n    " + to_json(agent));
  std::vector<std::string> totals;
  for (const SharedTotal& total : result.totals)
    totals.push_back("\n    " + to_json(total, result.standing.cost.has_value()));
  return fmt::format(
      R"({{
  "format": {},
  "status": "{}",
  "stop_reason": "{}",
  "objective": "{}",
  "cost": {},
  "bound": {},
  "gap": {},
  "assignment": {},
{}  "totals": [{}],
  "algorithm": {}, "reformulation": "{}", "seed": {}, "ranks": {}, "pooled": {},
  "reason": {},
  "cycles": {}, "nccc": {},
  "seconds": {{"wall": {:.6f}, "solve": {:.6f}, "simulated": {:.6f}}},
  "messages": {{"external": {}, "internal": {}, "control": {}, "bytes": {}, "by_type": {{{}}}, "lost": {}}},
  "agents": [{}]
}}
)",
      kResultFormat, name_of(result.status), name_of(result.stop_reason), result.scale.maximise ? "max" : "min",
      show(result.cost()), show(result.standing.bound), gap ? show_gap(*gap) : "null",
      result.standing.cost || result.advice.violation ? to_json(result.shown_assignment()) : "null", advice_of(result),
      join(totals, ","), json_string(result.algorithm), result.reformulation, result.seed, result.ranks, result.pooled,
      json_string(result.reason), result.cycles, result.checks > 0 ? std::to_string(result.checks) : "null",
      result.standing.seconds, result.solve_seconds, result.simulated_seconds, messages.external, messages.internal,
      messages.control, messages.bytes, join(types, ", "), messages.lost, join(agents, ","));
}

}  // namespace mva::core
