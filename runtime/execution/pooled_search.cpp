// Forms the pools, gives their portfolios turns, and reports what they find.
#include "runtime/execution/pooled_search.hpp"

#include <algorithm>

namespace mva::core {
namespace {

constexpr double kShareOfMemory = 0.8;

/// What rank 0 hands to the ranks that help.
struct SharedPools {
  bool ready = false;
  std::vector<Component> problems;  // by group
  double horizon = 0;
  double message_seconds = 0;
  MVA_FIELDS(ready, problems, horizon, message_seconds)
};

}  // namespace

bool PooledSearch::run(const StageOrder& order) {
  Rank& rank = hosting_.rank;
  const Stopwatch watch;
  rank.ending.begin(order.number, order.cut_short ? order.seconds : std::nullopt);
  try {
    if (!started_) start_portfolios(order);
    take_turns(order);
  } catch (const Interrupted&) {
    // All that was found has been reported.
  }
  charge(watch.seconds());
  // Rank 0 keeps the deadline, so it stays in the stage until all are done.
  const auto all = rank.collectives.gather(std::pair(started_ && over(), forecast_));
  rank.ending.leave();
  for (const auto& other : all) forecast_ = std::max(forecast_, other.second);
  return std::all_of(all.begin(), all.end(), [](const auto& other) { return other.first; });
}

void PooledSearch::form_pools(const StageOrder& order) {
  std::map<int, std::vector<const HostedAgent*>> groups;
  for (const HostedAgent& agent : hosting_.agents) groups[agent.group].push_back(&agent);
  for (auto group = std::next(groups.begin(), count(entries_)); group != groups.end(); ++group) {
    const Cost cutoff = order.cutoffs.at(group->first);
    entries_.push_back({std::make_unique<Pool>(hosting_, group->second, cutoff, order.fills_tables), cutoff});
  }
}

void PooledSearch::start_portfolios(const StageOrder& order) {
  Collectives& all = hosting_.rank.collectives;
  const std::optional<double> limit = hosting_.options.time_limit;
  SharedPools shared{true, {}, limit ? *limit - hosting_.rank.caller.started.seconds() : 1e290, message_seconds_};
  engines::Settings settings{hosting_.resources.threads.count(), 0, hosting_.options.presolve, shared.horizon};
  try {
    form_pools(order);
  } catch (const Interrupted&) {
    shared.ready = false;
  }
  if (hosting_.is_shared) {
    for (auto entry = entries_.begin(); all.leads() && shared.ready && entry != entries_.end(); ++entry)
      shared.problems.push_back(entry->pool->problem);
    shared = all.broadcast(std::move(shared));
    settings.horizon = shared.horizon;
    while (entries_.size() < shared.problems.size()) entries_.push_back({nullptr, order.cutoffs.at(entries_.size())});
    settings.team = {hosting_.rank.link.rank_info().rank, all.size(), shared.message_seconds,
                     [&all](const std::function<bool()>& meanwhile) { all.meet(meanwhile); },
                     [&all](std::string own) { return all.broadcast(all.gather(std::move(own))); }};
  }
  if (!shared.ready) throw Interrupted();

  const auto problem_of = [&](const Entry& entry) -> const Component& {
    return hosting_.is_shared ? shared.problems[&entry - entries_.data()] : entry.pool->problem;
  };
  double bits = 1e-9;
  for (const Entry& entry : entries_) bits += problem_of(entry).bits();
  double bytes = kShareOfMemory * hosting_.resources.memory.available();
  // The memory decides which engines there are, and a team's must be the same.
  if (hosting_.is_shared) bytes = std::ranges::min(all.broadcast(all.gather(bytes)));
  // The pools keep their problems until all have a portfolio, since an empty one would count as solved at no cost.
  try {
    for (Entry& entry : entries_) {
      settings.bytes = bytes * problem_of(entry).bits() / bits;
      entry.portfolio = std::make_unique<engines::LocalPortfolio>(problem_of(entry), entry.cutoff, settings,
                                                                  hosting_.pools.resources);
    }
  } catch (const Interrupted&) {
    shared.ready = false;
  }
  if (hosting_.is_shared) shared.ready = all.sum_for_all({shared.ready ? 0 : 1})[0] == 0;
  if (!shared.ready) throw Interrupted();
  for (Entry& entry : entries_) {
    if (entry.pool) entry.pool->problem = {};
  }
  started_ = true;
}

bool PooledSearch::over() const {
  return std::ranges::all_of(entries_, [](const Entry& entry) { return entry.portfolio->over(); });
}

/// It goes by the portfolios' own clocks and forecasts, on which the ranks of a team agree.
void PooledSearch::take_turns(const StageOrder& order) {
  for (Entry& entry : entries_) {
    const std::vector<Value> earlier = entry.pool ? entry.pool->earlier() : std::vector<Value>();
    if (!earlier.empty()) entry.portfolio->offer(earlier);
    entry.announced = order.cutoffs.at(entry.pool ? entry.pool->group() : 0);
    report(entry, order);
  }
  forecast_ = 0;
  for (double spent = 0; !over();) {
    if (order.patience && spent > order.least_seconds && spent + forecast_ > 2 * *order.patience) return;
    forecast_ = 0;
    for (Entry& entry : entries_) {
      engines::LocalPortfolio& portfolio = *entry.portfolio;
      if (portfolio.over()) continue;
      const double before = portfolio.seconds();
      bool stopped = false;
      try {
        portfolio.step();
      } catch (const Interrupted&) {
        stopped = true;
      }
      spent += portfolio.seconds() - before;
      forecast_ += portfolio.time_to_proof();
      report(entry, order);
      if (stopped) throw Interrupted();
    }
  }
}

void PooledSearch::report(Entry& entry, const StageOrder& order) {
  if (!entry.pool) return;
  const Incumbent& incumbent = entry.portfolio->incumbent();
  const Cost cost = incumbent.target();
  const int group = entry.pool->group();
  Incumbents& incumbents = hosting_.rank.incumbents;
  try {
    if (cost < std::min(entry.cutoff, entry.announced)) {
      const SolutionKey key{order.number, ++solutions_};
      entry.pool->share(incumbent.values(), key);
      incumbents.write_update([&](Update& update) { update.prices.push_back({group, key, entry.announced = cost}); });
    }
  } catch (const Interrupted&) {
    // A row was evicted and there is no time to solve it again. The next stage starts by reporting.
  }
  incumbents.write_update([&](Update& update) {
    update.bounds.push_back({group, kNoSolution, entry.portfolio->bound()});
  });
}

/// A pool is one computer, so its members' clocks move together, and they share the work.
void PooledSearch::charge(double seconds) {
  double clock = 0;
  for (const HostedAgent& agent : hosting_.agents) clock = std::max(clock, agent.clock);
  for (HostedAgent& agent : hosting_.agents) {
    agent.clock = clock + seconds;
    agent.seconds.local += seconds / count(hosting_.agents);
    agent.was_pooled = true;
  }
}

}  // namespace mva::core
