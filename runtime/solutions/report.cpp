// Words and a page about a run.
#include "runtime/solutions/report.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/pages/pages.hpp"

namespace mva::core {

std::string describe(const Progress& progress) {
  return fmt::format("{:7.1f} s  cost {}  bound {}  gap {}  rows {}  messages {}", progress.seconds,
                     progress.cost.value_or("-"), progress.bound.value_or("-"),
                     progress.gap ? show_gap(*progress.gap) + "%" : "-", progress.rows, progress.messages);
}

std::string describe(const Conflict& conflict) {
  const int all = count(conflict.constraints) + conflict.hidden;
  return (all == 1 ? "this constraint cannot hold" : fmt::format("{} constraints cannot all hold", all)) +
         (all == 1           ? ""
          : conflict.minimal ? ", but would without any one"
                             : "; more time might show that fewer cannot") +
         (conflict.hidden > 0 ? fmt::format("; {} named only in the agents' own files", conflict.hidden) : "");
}

std::string describe(const Violation& violation) {
  return fmt::format("the assignment is no solution: it breaks {}, {}", violation.constraints.size(),
                     violation.minimal ? "and none breaks fewer" : "the fewest that were found");
}

std::string describe(const Alternatives& alternatives) {
  return fmt::format("{}, {}", alternatives.solutions.size(),
                     alternatives.proven ? "proven to be the best" : "the best that were found");
}

/// Its headline, and its constraints with their places.
template <class List>
static std::string listed(const std::optional<List>& list) {
  if (!list) return "null";
  std::vector<std::string> rows;
  for (const auto& [name, place] : list->constraints)
    rows.push_back(fmt::format("[{}, {}]", json_string(name), json_string(place)));
  return fmt::format(R"({{"headline": {}, "rows": [{}]}})", json_string(describe(*list)), join(rows, ", "));
}

static std::string listed_alternatives(const Result& result) {
  if (!result.advice.alternatives || !result.standing.cost) return "null";
  std::vector<std::string> rows;
  for (const auto& [cost, assignment] : result.advice.alternatives->solutions) {
    std::vector<std::string> changes;
    for (const Assigned& entry : changes_in(assignment, result))
      changes.push_back(entry.variable + "=" + entry.value.text);
    rows.push_back(fmt::format("[{}, {}]", json_string(result.scale.show(cost)), json_string(join(changes, " "))));
  }
  return fmt::format(R"({{"headline": {}, "rows": [{}]}})", json_string(describe(*result.advice.alternatives)),
                     join(rows, ", "));
}

std::vector<Assigned> changes_in(const std::vector<Assigned>& alternative, const Result& result) {
  std::vector<Assigned> changes;
  for (std::size_t v = 0; v < alternative.size(); ++v) {
    if (alternative[v].value != result.assignment.at(v).value) changes.push_back(alternative[v]);
  }
  return changes;
}

std::string headline_of(const Result& result) {
  const std::string_view stopped = result.stop_reason == StopReason::time_limit     ? "the time limit was reached"
                                   : result.stop_reason == StopReason::memory_limit ? "the memory limit was reached"
                                   : result.stop_reason == StopReason::gap          ? "it is within the gap"
                                   : result.stop_reason == StopReason::signal       ? "it was stopped"
                                                                                    : "the method is not exact";
  switch (result.status) {
    case Verdict::optimal:
      return result.charges_changes ? "optimal, with the cost of changes" : "optimal";
    case Verdict::infeasible:
      return "infeasible (proven: there is no solution)";
    case Verdict::feasible:
      return fmt::format("feasible (not proven optimal: {})", stopped);
    default:
      return fmt::format("unknown (no solution was found: {})", stopped);
  }
}

/// The sets of agents that sums join, without those that lie within another.
static std::vector<std::string> hubs_of(const Result& result) {
  constexpr std::size_t kMostSpokes = 10000;
  std::vector<std::vector<AgentId>> sets = result.joined_by_sums;
  std::ranges::stable_sort(sets, std::greater<>(), &std::vector<AgentId>::size);
  std::vector<std::string> hubs;
  std::size_t spokes = 0;
  std::vector<const std::vector<AgentId>*> kept;
  for (auto set = sets.begin(); set != sets.end() && spokes < kMostSpokes; ++set) {
    if (std::ranges::any_of(kept, [&](const auto* other) { return std::ranges::includes(*other, *set); })) continue;
    spokes += kept.emplace_back(&*set)->size();
    std::vector<std::string> members;
    for (const AgentId agent : *set) members.push_back(std::to_string(agent));
    hubs.push_back("[" + join(members, ", ") + "]");
  }
  return hubs;
}

std::string report_of(const Result& result) {
  const auto show = [&](std::optional<Cost> cost) { return cost ? json_string(result.scale.show(*cost)) : "null"; };
  std::vector<std::string> history;
  for (const Standing& point : result.history)
    history.push_back(fmt::format("[{:.6f}, {}, {}]", point.seconds, show(point.cost), show(point.bound)));
  std::vector<std::string> traffic;
  std::vector<std::string> links;
  std::vector<std::string> sent;
  for (std::size_t from = 0; from < result.agents.size(); ++from) {
    sent.push_back(std::to_string(result.agents[from].sent.messages));
    for (const int to : result.agents[from].neighbours) links.push_back(fmt::format("[{}, {}]", from, to));
    for (const auto& [to, messages] : result.agents[from].sent_to)
      traffic.push_back(fmt::format("[{}, {}, {}]", from, to, messages));
  }
  std::vector<std::string> values;
  for (const Assigned& entry : result.shown_assignment())
    values.push_back(
        fmt::format("[{}, {}, {}]", json_string(entry.variable), json_string(entry.value.text), entry.agent));
  Result without_values = result;
  without_values.assignment.clear();
  without_values.advice = {};
  const std::string data = fmt::format(
      R"({{"problem": {}, "headline": {}, "cost": {}, "bound": {}, "history": [{}], "links": [{}], "traffic": [{}], "sums": [{}], "sent": [{}], "values": [{}], "conflict": {}, "violated": {}, "alternatives": {}, "result": {}}})",
      json_string(result.problem), json_string(headline_of(result)), show(result.cost()), show(result.standing.bound),
      join(history, ", "), join(links, ", "), join(traffic, ", "), join(hubs_of(result), ", "), join(sent, ", "),
      join(values, ", "), listed(result.advice.conflict),
      result.standing.cost ? "null" : listed(result.advice.violation), listed_alternatives(result),
      to_json(without_values));
  return page_of(Page::report, data);
}

}  // namespace mva::core
