#include "algorithms/afb/view.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace mva::core::afb {
namespace {

int narrowest(const std::vector<int>& variables, const std::vector<PackedTable>& tables) {
  std::map<int, std::map<int, int>> classes;  // by variable, of each that shares a table with it
  for (const int variable : variables) classes[variable];
  for (const PackedTable& table : tables) {
    for (const Axis& axis : table.shape()) {
      const auto found = classes.find(axis.variable);
      if (found == classes.end()) continue;
      for (const Axis& other : table.shape())
        found->second[other.variable] = std::max(found->second[other.variable], other.classes);
    }
  }
  std::pair<double, int> best{INFINITY, 0};
  for (const auto& [variable, neighbours] : classes) {
    double bits = 0;
    for (const auto& neighbour : neighbours) bits += std::log2(neighbour.second);
    best = std::min(best, {bits, variable});
  }
  return best.second;
}

Payments::Level level_of(SplitBucket bucket, const Lookahead& lookahead) {
  Payments::Level level{bucket.variable, bucket.size};
  for (std::size_t m = 0; m < bucket.minis.size(); ++m) {
    int needs = -1;
    for (const PackedTable& table : bucket.minis[m]) needs = std::max(needs, lookahead.last_position(table));
    level.steps.push_back({std::move(bucket.minis[m]), std::move(bucket.minima[m]), needs, true});
  }
  return level;
}

/// An estimate is above 0 only once two mini-buckets of one variable can disagree, so only then is it asked for.
void listen(const std::vector<Payments::Level>& levels, int position, std::vector<std::vector<int>>& listeners) {
  int first = position;
  std::set<int> horizons;
  for (const Payments::Level& level : levels) {
    std::vector<int> needs;
    for (const Payments::Step& step : level.steps) needs.push_back(step.needs);
    std::sort(needs.begin(), needs.end());
    if (needs.size() > 1) first = std::min(first, std::max(needs[1], 0));
    horizons.insert(needs.begin(), needs.end());
  }
  for (const int horizon : horizons) {
    // The agent just before sends the CPA itself.
    if (horizon >= first && horizon + 1 < position) listeners[horizon].push_back(position);
  }
}

}  // namespace

LookaheadView look_ahead(Lookahead& lookahead, const Lines& lines, const Subproblem& own,
                         std::vector<std::vector<int>>& listeners, const Stop& stop, CheckCount& checks) {
  std::vector<int> open = lookahead.variables();
  std::vector<Payments::Level> levels(open.size());
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    stop.check();
    *level = level_of(lookahead.eliminate(narrowest(open, lookahead.tables())), lookahead);
    std::erase(open, level->variable);
  }
  const int position = lines.chains.position[own.agent];
  listeners.resize(position + 1);
  listen(levels, position, listeners);
  LookaheadView sight{lookahead.finish(), {own.public_ids, {}, {}}, nullptr};
  for (const int later : listeners.back()) sight.view.listeners.push_back(lines.line_of(own.agent).at(later));
  listeners.pop_back();

  std::vector<InterfaceId>& ids = sight.view.ids;
  ids.emplace_back();
  const auto renumber = [&](int& variable) {
    auto found = std::find(ids.begin(), ids.end(), InterfaceId(variable));
    if (found == ids.end()) found = ids.emplace(found, variable);
    variable = static_cast<int>(found - ids.begin());
  };
  const auto renumber_table = [&](PackedTable& table) {
    table = table.with_axes([&](Axis& axis) { renumber(axis.variable); });
  };
  for (Payments::Level& level : levels) {
    renumber(level.variable);
    for (Payments::Step& step : level.steps) {
      std::for_each(step.after.begin(), step.after.end(), renumber_table);
      renumber_table(step.before);
    }
  }
  for (int v = 0; v < own.interface_count; ++v)
    renumber(sight.view.merged.emplace_back(lines.canonical_forms[own.public_ids[v]]).variable);
  sight.payments = std::make_shared<const Payments>(std::move(levels), count(own.sizes),
                                                    position == 0 ? sight.outcome.tally.bound() : 0, checks);
  return sight;
}

}  // namespace mva::core::afb
