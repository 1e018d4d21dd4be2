#include "runtime/execution/stage_driver.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "model/shrinker.hpp"

namespace mva::core {
namespace {

constexpr double kLargestBacklog = 16e6;  // bytes of messages; a stop has to hand them all out
constexpr double kEntriesWorthThreads = 2e4;

struct RankSurvey {
  bool complete = false;
  std::vector<std::pair<AgentId, Outline>> outlines;
  double memory = 0;
  MVA_FIELDS(complete, outlines, memory)
};

double local_entries(const Host& host) {
  double entries = 0;
  for (const HostedAgent& resident : host.residents) {
    for (const CostTable& table : (resident.reduction ? resident.subproblem() : resident.part.subproblem).local)
      entries += static_cast<double>(table.costs.size());
  }
  return entries;
}

bool worth_threads(const Host& host) {
  return local_entries(host) > kEntriesWorthThreads;
}

}  // namespace

void StageDriver::for_each_resident(bool worthwhile, const std::function<void(HostedAgent&, std::size_t)>& work) {
  host_.resources.threads.for_each(host_.residents.size(), worthwhile, [&](std::size_t index) {
    HostedAgent& resident = host_.residents[index];
    const Stopwatch watch;
    try {
      work(resident, index);
    } catch (const RunError& error) {
      blame(resident, error);
    }
    resident.clock += watch.seconds();
    resident.seconds.local += watch.seconds();
  });
}

void StageDriver::shrink() {
  Collectives& team = host_.team;
  if (!host_.options.shrink) {
    for (HostedAgent& resident : host_.residents) resident.reduction.emplace(std::move(resident.part.subproblem));
    return;
  }
  const bool parallel = worth_threads(host_);
  std::vector<std::optional<Shrinker>> shrinkers(host_.residents.size());
  for (int round = 0; round < thresholds.shrink_rounds; ++round) {
    std::vector<std::vector<Removal>> news(shrinkers.size());
    for_each_resident(parallel && round == 0, [&](HostedAgent& resident, std::size_t index) {
      if (host_.resources.stop.requested()) return;
      if (round == 0) shrinkers[index].emplace(resident.part.subproblem);
      news[index] = shrinkers[index]->work(host_.resources.stop);
    });
    std::vector<Removal> removed;
    for (const std::vector<Removal>& own : news) removed.insert(removed.end(), own.begin(), own.end());
    removed = team.concatenate(std::move(removed));
    std::stable_sort(removed.begin(), removed.end(),
                     [](const Removal& a, const Removal& b) { return a.variable < b.variable; });
    removed = team.broadcast(std::move(removed));
    if (removed.empty()) break;
    for (std::optional<Shrinker>& shrinker : shrinkers) {
      if (!host_.resources.stop.requested()) shrinker->hear(removed);
    }
  }
  // An agent that found a domain empty has kept one value of it, which its functions forbid: any algorithm sees that.
  for_each_resident(parallel, [&](HostedAgent& resident, std::size_t index) {
    if (host_.resources.stop.requested()) return;  // no table will be built
    resident.reduction.emplace(resident.part.subproblem, shrinkers[index]->values());
    resident.part.subproblem.local = {};
    resident.part.subproblem.shared = {};
  });
  host_.control.write_news([&](News& news) {
    for (std::size_t index = 0; index < shrinkers.size(); ++index) {
      if (shrinkers[index] && shrinkers[index]->wiped_out())
        news.bounds.push_back({host_.residents[index].group, kNoSolution, kForbidden});
    }
  });
  settle();
}

void StageDriver::settle() {
  host_.control.send_news();
  host_.team.gather(true);
  host_.control.apply(host_.team.broadcast(host_.control.decide()));
}

void StageDriver::serve() {
  while (true) {
    const Order order = host_.team.broadcast(Order{});
    if (order.kind == Order::Kind::dismiss) return;
    if (order.kind == Order::Kind::survey) {
      take_survey(order.stage.table);
    } else {
      take_part(order.stage, *algorithm_named(order.stage.algorithm).decode_plan(order.stage.plan));
    }
  }
}

void StageDriver::dismiss() {
  host_.team.broadcast(Order{});
}

std::optional<StageDriver::Survey> StageDriver::survey(TableKind kind) {
  Order order{Order::Kind::survey, {}};
  order.stage.table = kind;
  host_.team.broadcast(order);
  return take_survey(kind);
}

std::optional<StageDriver::Survey> StageDriver::take_survey(TableKind kind) {
  MemoryBudget& memory = host_.resources.memory;
  const bool first = !std::exchange(surveyed_, true);
  if (first) host_.gauge.reserve(memory, local_entries(host_) * sizeof(Cost));  // components copy their functions
  RankSurvey own{true, std::vector<std::pair<AgentId, Outline>>(host_.residents.size()), 0};
  const HostedAgent::Share share{
      memory.available() / std::max(count(host_.residents), 1),
      [&control = host_.control](std::int64_t rows) { control.write_news([&](News& news) { news.rows += rows; }); }};
  try {
    for_each_resident(worth_threads(host_), [&](HostedAgent& resident, std::size_t index) {
      host_.resources.stop.check();
      resident.build_table(kind, share, gpus_, host_.resources);
      own.outlines[index] = {
          resident.id, outline_of(resident.subproblem(), resident.table(kind), host_.skeleton, host_.options.shrink)};
    });
  } catch (const Interrupted&) {
    own.complete = false;
  }
  if (const double peak = first ? host_.gauge.start_watching(memory) : 0; peak > memory.limit()) {
    warn_(fmt::format("reading and preparing the problem took {}, which is more than the memory limit of {}",
                      show_bytes(peak), show_bytes(memory.limit())));
  }
  own.memory = thresholds.table_share * memory.available();
  for (const auto& entry : own.outlines) own.memory -= entry.second.bytes;

  Survey survey{std::vector<Outline>(host_.skeleton.agents.size()), {}};
  for (RankSurvey& rank : host_.team.gather(std::move(own))) {
    if (!rank.complete) return std::nullopt;
    for (auto& [agent, outline] : rank.outlines) survey.outlines.at(agent) = std::move(outline);
    survey.memory.push_back(std::max(rank.memory, 0.0));
  }
  if (!survey.memory.empty()) least_memory_ = *std::min_element(survey.memory.begin(), survey.memory.end());
  return survey;
}

bool StageDriver::run(StageOrder order, const Plan& plan) {
  order.number = stages_ += 2;  // the number after it is for polishing
  order.message_window = std::min(thresholds.message_share * least_memory_, kLargestBacklog) / host_.team.size();
  if (host_.team.size() > 1) order.plan = plan.encode();
  host_.control.read_ledger([&](const Ledger& ledger) { order.cutoffs = ledger.best_costs(); });
  // A sample past the problem's upper bound is no solution, but still a good place to go on from.
  for (Cost& cutoff : order.cutoffs)
    cutoff = order.table.sampling ? cutoff : std::min(cutoff, host_.skeleton.scale.limit);
  take_part(host_.team.broadcast(Order{Order::Kind::run, std::move(order)}).stage, plan);
  return host_.control.stage_finished(stages_);
}

void StageDriver::take_part(const StageOrder& order, const Plan& plan) {
  Stage(host_, order, plan).run();
  settle();
  if (!order.table.sampling) polish(order);
}

/// A proof that was cut short may still have found better private values for the incumbent, and bounds on local costs.
void StageDriver::polish(const StageOrder& order) {
  const std::size_t groups = groups_.members.size();
  auto best = host_.control.chosen().second;
  std::vector<Cost> totals(2 * groups);  // the gains, then the bounds
  for (HostedAgent& resident : host_.residents) {
    totals[groups + resident.group] = add(totals[groups + resident.group], resident.proof_table->lower_bound());
    if (!best.contains(resident.id)) continue;
    std::vector<Value>& values = best[resident.id];
    std::vector<Value> reduced = resident.reduction->approximate(values);
    if (resident.reduction->restore(reduced) != values) continue;  // a warm start may use values that shrinking removed
    totals[resident.group] += resident.proof_table->improve(reduced);
    values = resident.reduction->restore(reduced);
  }
  totals = host_.team.sum(std::move(totals));
  std::vector<int> improved;
  if (host_.team.leads()) {
    std::vector<Cost> costs;
    host_.control.read_ledger([&](const Ledger& ledger) { costs = ledger.best_costs(); });
    host_.control.write_news([&](News& news) {
      for (int group = 0; group < count(costs); ++group) {
        news.bounds.push_back({group, kNoSolution, std::min(totals[groups + group], order.cutoffs[group])});
        if (totals[group] > 0)
          news.prices.push_back({improved.emplace_back(group), {order.number + 1, 0}, costs[group] - totals[group]});
      }
    });
  }
  improved = host_.team.broadcast(std::move(improved));
  for (const HostedAgent& resident : host_.residents) {
    if (std::binary_search(improved.begin(), improved.end(), resident.group))
      host_.share(resident, {order.number + 1, 0}, best.at(resident.id));
  }
  settle();
}

}  // namespace mva::core
