#include "algorithms/batchbb/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "algorithms/common/group_tables.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "search/frontier.hpp"
#include "search/orders.hpp"

namespace mva::core::batchbb {
namespace {

// Shares of a rank's memory.
constexpr double kShareOfTables = 0.6;
constexpr double kShareOfSlabs = 0.15;
constexpr double kShareOfWindows = 0.15;
constexpr double kAlwaysHeld = 1e5;  // bytes that are not worth refusing a plan for
constexpr double kHopWork = 2e4;     // for a beam pass, at each agent

struct Group {
  Group(const PlanInput& input, const std::vector<Substitution>& lowest, int number)
      : tables(input, lowest, number), orders(sizes_in(lowest), tables.inputs, tables.variables_of) {}

  std::vector<int> sizes_in(const std::vector<Substitution>& lowest) const {
    std::vector<int> sizes;
    for (const int variable : tables.variables) sizes.push_back(count(lowest[variable].old_value));
    return sizes;
  }

  GroupTables tables;
  search::Orders orders;
};

Layout::Candidate line_up_candidate(const PlanInput& input, const std::vector<Group>& groups,
                                    const std::vector<Substitution>& lowest, int number, Layout& layout) {
  std::vector<std::vector<AgentId>> last_first;
  std::vector<int> rank(lowest.size());
  for (const Group& group : groups) {
    const search::Order order = group.orders.candidate(number, input.stop);
    last_first.emplace_back();
    for (auto agent = order.blocks.rbegin(); agent != order.blocks.rend(); ++agent)
      last_first.back().push_back(group.tables.members[*agent]);
    for (int at = 0; at < count(order.variables); ++at) rank[group.tables.variables[order.variables[at]]] = at;
  }
  for (std::size_t variable = 0; variable < rank.size(); ++variable) rank[variable] = rank[lowest[variable].variable];
  Layout::Candidate candidate{line_up(reversed_lines(last_first, input.groups), input, true, rank),
                              std::vector<search::Field>(lowest.size())};

  const Lines& lines = candidate.lines;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    std::vector<std::pair<int, int>> slots;
    for (const int variable : groups[group].tables.variables) {
      const int chosen = lines.canonical_forms[variable].variable;
      slots.emplace_back(lines.slot[chosen], chosen);
    }
    std::sort(slots.begin(), slots.end());
    search::Packing packing;
    for (const auto& [slot, variable] : slots)
      candidate.field_of[variable] = packing.add(count(lowest[variable].old_value));
    layout.capacity[group].words = std::max(layout.capacity[group].words, packing.words());
  }
  return candidate;
}

void weigh_ranks(const PlanInput& input, const std::vector<AgentId>& line, search::Capacity& capacity) {
  for (std::size_t at = 0; at < line.size(); ++at) {
    const bool crosses = at > 0 && input.rank_of[line[at]] != input.rank_of[line[at - 1]];
    capacity.pass_work += kHopWork + (crosses ? 1e9 * input.workload.message_seconds : 0);
  }
  std::set<int> ranks;
  for (const AgentId agent : line) ranks.insert(input.rank_of[agent]);
  capacity.ranks = count(ranks);
  capacity.builders = search::Capacity::builders_among(input.workload.threads);
  capacity.searchers = input.workload.threads;
}

}  // namespace

Layout plan_layout(const PlanInput& input, Forecast& forecast) {
  const std::vector<Substitution> lowest = represent_by_lowest(input);
  const double memory = *std::min_element(input.workload.memory.begin(), input.workload.memory.end());
  Layout layout{{}, {}, input.rank_of};
  std::vector<Group> groups;
  int candidates = 1;
  for (int number = 0; number < count(input.groups.members); ++number) {
    const Group& group = groups.emplace_back(input, lowest, number);
    layout.capacity.push_back(search::Capacity::for_variables(group.sizes_in(lowest)));
    layout.capacity.back().bytes = kShareOfTables * memory * (count(group.tables.members) + 0.0) / count(input.rank_of);
    if (count(group.tables.members) > 1) candidates = search::Orders::candidates_for(count(lowest));
  }
  for (int number = 0; number < candidates; ++number)
    layout.candidates.push_back(line_up_candidate(input, groups, lowest, number, layout));

  int words = 1;
  int segments = 0;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    search::Capacity& capacity = layout.capacity[group];
    capacity.orders = candidates;
    weigh_ranks(input, layout.candidates[0].lines.chains.lines[group], capacity);
    words = std::max(words, capacity.words);
    segments += capacity.levels + count(groups[group].tables.members);
  }
  layout.slab = search::Frontier::slab_for(kShareOfSlabs * memory, segments, words, input.workload.threads);
  const double row_bytes = search::Batch::bytes_for(words) * segments;
  layout.window =
      std::max(2 * layout.slab,
               static_cast<std::size_t>(std::min(kShareOfWindows * memory / row_bytes, thresholds.window_rows)));
  if (const double least = 8 * row_bytes; least > std::max(memory / 2, kAlwaysHeld)) {
    forecast.refusal = fmt::format(
        "batchbb needs {} for a line of agents this long, but the memory limit leaves {}; raise --memory-limit, or try "
        "the default algorithm",
        show_bytes(2 * least), show_bytes(memory));
  }
  return layout;
}

}  // namespace mva::core::batchbb
