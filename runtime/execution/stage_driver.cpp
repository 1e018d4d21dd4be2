// The orders, and what each rank does to report its workload and to run a stage.
#include "runtime/execution/stage_driver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "runtime/execution/message_loop.hpp"
#include "runtime/solutions/polish.hpp"

namespace mva::core {
namespace {

constexpr double kLargestBacklog = 16e6;  // bytes of messages; a stop has to hand them all out

struct RankWorkload {
  bool complete = false;
  std::vector<std::pair<AgentId, TableSummary>> summaries;
  double memory = 0;
  int threads = 1;
  MVA_FIELDS(complete, summaries, memory, threads)
};

}  // namespace

void StageDriver::follow_orders() {
  while (true) {
    const Order order = rank_.collectives.broadcast(Order{});
    if (order.kind == Order::Kind::dismiss) return;
    if (order.kind == Order::Kind::workload) {
      gather_workload(order.stage.table);
      continue;
    }
    if (hosting_.party != nullptr) own_plans_.check(order.stage, order.kind == Order::Kind::run_pooled);
    if (order.kind == Order::Kind::run_pooled) {
      take_part_pooled(order.stage);
    } else if (hosting_.party != nullptr) {
      take_part(order.stage, own_plans_.plan_for(order.stage));
    } else {
      take_part(order.stage, *algorithm_named(order.stage.algorithm).decode_plan(order.stage.plan));
    }
  }
}

void StageDriver::dismiss() {
  rank_.collectives.broadcast(Order{});
}

Achieved StageDriver::achieved() const {
  Achieved achieved;
  achieved.rows = rank_.incumbents.rows();
  if (pooled_) achieved.forecast = pooled_->forecast();
  rank_.incumbents.read_best_known([&](const BestKnown& best_known) {
    const Verdict verdict = best_known.verdict(true);
    achieved.exhausted = verdict == Verdict::optimal || verdict == Verdict::infeasible;
    achieved.proof = exact_ && achieved.exhausted;
    achieved.costs = best_known.best_costs();
    achieved.bounds = exact_ ? best_known.bounds() : std::vector<Cost>(achieved.costs.size());
  });
  achieved.solution = std::all_of(achieved.costs.begin(), achieved.costs.end(),
                                  [&](Cost cost) { return cost < hosting_.skeleton.scale.limit; });
  return achieved;
}

void StageDriver::explain(const Choice& choice) {
  rank_.saver.set_choice(choice);
  rank_.caller.tell(choice.algorithm + ": " + choice.reason);
}

std::optional<Workload> StageDriver::workload(TableKind kind) {
  Order order{Order::Kind::workload, {}};
  order.stage.table = kind;
  rank_.collectives.broadcast(order);
  return gather_workload(kind);
}

std::optional<Workload> StageDriver::gather_workload(TableKind kind) {
  MemoryBudget& memory = hosting_.resources.memory;
  const bool first = !std::exchange(has_workload_, true);
  if (first) message_seconds_ = rank_.collectives.time_a_message();
  if (first) rank_.gauge.reserve(memory, hosting_.local_entries() * sizeof(Cost));  // components copy their functions
  RankWorkload own{true, std::vector<std::pair<AgentId, TableSummary>>(hosting_.agents.size()), 0,
                   hosting_.resources.threads.count()};
  const HostedAgent::Allowance allowance{memory.available() / std::max(count(hosting_.agents), 1),
                                         [&incumbents = rank_.incumbents](std::int64_t rows) {
                                           incumbents.write_update([&](Update& update) { update.rows += rows; });
                                         }};
  try {
    hosting_.for_each_agent(hosting_.worth_threads(), [&](HostedAgent& agent, std::size_t index) {
      hosting_.resources.stop.check();
      agent.build_table(kind, allowance);
      own.summaries[index] = {agent.id,
                              agent.summary(kind, hosting_.skeleton, !kind.sampling || rank_.caller.plan_only)};
    });
  } catch (const Interrupted&) {
    own.complete = false;
  }
  if (const double peak = first ? rank_.gauge.start_watching(memory) : 0; peak > memory.limit()) {
    rank_.caller.warn(
        fmt::format("reading and preparing the problem took {}, which is more than the memory limit of {}",
                    show_bytes(peak), show_bytes(memory.limit())));
  }
  own.memory = thresholds.table_share * memory.available();
  for (const auto& entry : own.summaries) own.memory -= entry.second.bytes;

  const bool is_party = hosting_.party != nullptr;
  if (is_party && hosting_.party->masks_totals) {
    TableSummary& summary = own.summaries[0].second;
    summary.sizes = std::exchange(summary, {}).sizes;
  }
  const TableSummary told = is_party ? own.summaries[0].second : TableSummary();
  Workload workload{std::vector<TableSummary>(hosting_.skeleton.agents.size()), {}};
  bool complete = true;
  for (RankWorkload& rank : rank_.collectives.gather(own.complete ? std::move(own) : RankWorkload())) {
    complete = complete && rank.complete;
    for (auto& [agent, summary] : rank.summaries) workload.summaries.at(agent) = std::move(summary);
    workload.threads = std::max(workload.threads, rank.threads);
    workload.memory.push_back(std::max(rank.memory, 0.0));
  }
  if (!(is_party ? rank_.collectives.broadcast(complete) : complete)) return std::nullopt;
  workload.message_seconds = message_seconds_;
  if (is_party) {
    wire::expect(hosting_.agents[0].presolved &&
                 (kind.sampling ? hosting_.agents[0].sampling_table : hosting_.agents[0].proof_table));
    own_plans_.take(kind, rank_.collectives.broadcast(workload), told);
  }
  if (!workload.memory.empty()) least_memory_ = *std::min_element(workload.memory.begin(), workload.memory.end());
  return workload;
}

std::unique_ptr<Plan> StageDriver::plan(std::string_view algorithm, const Workload& workload,
                                        const Parameters& parameters) {
  std::unique_ptr<Plan> plan = algorithm_named(algorithm).plan(
      {hosting_.skeleton, hosting_.groups, hosting_.rank_of, workload, parameters, hosting_.resources.stop,
       keeps_agents_apart(hosting_.options), hosting_.party != nullptr, hosting_.kept_orders,
       hosting_.options.own_algorithm.get()});
  plan->planning_effort = workload.planning_effort;
  return plan;
}

StageOrder StageDriver::order_for(const StageRequest& request, std::string plan) {
  const int ranks = rank_.collectives.size();
  // The number after the stage's is for polishing.
  Achieved so_far = achieved();
  StageOrder order{request,
                   stages_ += 2,
                   std::move(plan),
                   std::move(so_far.costs),
                   std::move(so_far.bounds),
                   std::min(thresholds.message_share * least_memory_, kLargestBacklog) / ranks};
  // A sample past the problem's upper bound is no solution, but still a good place to go on from.
  for (Cost& cutoff : order.cutoffs)
    cutoff = order.table.sampling ? cutoff : std::min(cutoff, hosting_.skeleton.scale.limit);
  return order;
}

bool StageDriver::run_pooled(const StageRequest& request) {
  return take_part_pooled(rank_.collectives.broadcast(Order{Order::Kind::run_pooled, order_for(request, "")}).stage);
}

bool StageDriver::take_part_pooled(const StageOrder& order) {
  if (!pooled_) pooled_.emplace(hosting_, message_seconds_);
  const bool finished = pooled_->run(order);
  hosting_.agree();
  return finished;
}

bool StageDriver::run(const StageRequest& request, const Plan& plan) {
  StageOrder order = order_for(request, hosting_.party != nullptr      ? OwnPlans::describe(plan)
                                        : rank_.collectives.size() > 1 ? plan.encode()
                                                                       : "");
  take_part(rank_.collectives.broadcast(Order{Order::Kind::run, std::move(order)}).stage, plan);
  return rank_.ending.finished(stages_);
}

void StageDriver::take_part(const StageOrder& order, const Plan& plan) {
  const bool in_blocks = algorithm_named(order.algorithm).in_blocks;
  if (in_blocks && blocks_.empty()) blocks_ = HostedBlock::form(hosting_);
  MessageLoop(hosting_, order, plan, in_blocks ? &blocks_ : nullptr).run();
  hosting_.agree();
  if (!order.table.sampling) polish(hosting_, order);
}

}  // namespace mva::core
