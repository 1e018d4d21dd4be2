// Turns each step into plans and stages.
#include "runtime/planning/steps.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "mva/error.hpp"
#include "runtime/planning/views.hpp"

namespace mva::core {
namespace {

constexpr double kLeastPatience = 30;
constexpr double kFarOff = 1e6;  // times the patience

}  // namespace

Steps::Seconds Steps::time_left() const {
  return options_.time_limit ? Seconds(std::max(*options_.time_limit - stages_.seconds(), 1e-3)) : std::nullopt;
}

double Steps::slice(double seconds, double share) const {
  return std::min(seconds, share * time_left().value_or(INFINITY));
}

void Steps::decide(std::string algorithm, std::string reason) {
  choice.algorithm = std::move(algorithm);
  choice.reason = std::move(reason);
  stages_.explain(choice);
}

void Steps::note_forecast(const Forecast& dpop) {
  choice.forecast = {"DPOP", fmt::format("largest table: {} entries, {}", show_count(dpop.largest_table),
                                         show_bytes(dpop.largest_bytes))};
}

bool Steps::stage(std::string algorithm, const Plan& plan, TableKind table, Seconds slice) {
  return plan_only_ || stages_.run({std::move(algorithm), table, options_.parameters, options_.seed,
                                    slice ? slice : time_left(), slice.has_value()},
                                   plan);
}

void Steps::plan_dpop(double effort) {
  const double reach = options_.time_limit ? *time_left() * 1e9 * threads_ : thresholds.reachable_work;
  workload_->planning_effort = effort;
  workload_->elimination_orders.clear();
  dpop_ = stages_.plan("dpop", *workload_, options_.parameters);
  note_forecast(dpop_->forecast);
  estimate_.emplace(*workload_, dpop_->forecast, reach);
}

const WorkEstimate* Steps::look() {
  workload_ = stages_.workload({});
  if (!workload_ || stages_.stopped()) return nullptr;
  plan_dpop(thresholds.quick_work / 100);
  return &*estimate_;
}

void Steps::look_closer() {
  if (!over() && estimate_->dpop.work > thresholds.small_work) plan_dpop(Workload().planning_effort);
}

std::string Steps::choose_search() {
  if (!estimate_->can_pool) pooling_ = Pooling::none;
  if (pooling_ != Pooling::none) return searcher_ = has_lone_agents() ? "dpop" : "pooled";
  for (const char* name : {"batchbb", "afb"}) {
    if (name == std::string_view("batchbb") && !estimate_->can_fill) continue;
    search_ = stages_.plan(name, *workload_, options_.parameters);
    if (search_->forecast.refusal.empty()) return searcher_ = name;
  }
  return "";
}

void Steps::eliminate(Seconds seconds) {
  if (!over()) choice.finished = stage("dpop", *dpop_, {}, seconds);
}

Steps::Attempt Steps::eliminate_on(double seconds) {
  eliminate(seconds);
  return {};
}

Steps::Attempt Steps::search(double least, double patience, Seconds most) {
  if (over() || plan_only_) return {};
  choice.pooled = pooling_ == Pooling::groups;
  if (searcher_ == "afb") most = least;  // it has no forecast
  const StageRequest request{searcher_,        {},       options_.parameters, options_.seed, most ? most : time_left(),
                             most.has_value(), patience, estimate_->can_fill, least};
  const bool ended = search_ ? stages_.run(request, *search_) : stages_.run_pooled(request);
  const bool gave_up = ended && searcher_ == "batchbb" && !stages_.achieved().exhausted;
  choice.finished = ended && !gave_up;
  // Its patience grows with the run, unless there is a time limit.
  if (search_) return {false, gave_up && time_left()};
  return {true, stages_.achieved().forecast > kFarOff * patience};
}

Steps::Attempt Steps::search_on(double seconds) {
  if (!time_left()) return search(seconds, std::max(kLeastPatience, 10 * stages_.seconds()), std::nullopt);
  // In case its forecast is wrong, a little is kept for the answer.
  return search(seconds, 0.45 * *time_left(), std::max(seconds, 0.9 * *time_left()));
}

bool Steps::has_sampling_workload() {
  if (over() || plan_only_) return false;
  if (!sampling_workload_) sampling_workload_ = stages_.workload(sampling_table());
  return sampling_workload_ && !stages_.stopped();
}

bool Steps::locally(const std::string& algorithm, Seconds seconds, Seconds most, bool cut_short) {
  if (!has_sampling_workload()) return false;
  std::unique_ptr<Plan>& plan = local_plans_[algorithm];
  if (!plan) plan = stages_.plan(algorithm, *sampling_workload_, options_.parameters);
  const bool counts = algorithm_named(algorithm).takes(kIterations.key) && options_.parameters.has(kIterations);
  return stages_.run({algorithm, sampling_table(), options_.parameters, mix(options_.seed, ++local_stages_),
                      most ? most : seconds, counts || cut_short, seconds},
                     *plan);
}

void Steps::search_sums(double seconds) {
  if (over()) return;
  const bool had_solution = plan_only_ || achieved().solution;
  locally("sum_search", seconds, std::max(seconds, slice(4 * seconds, 0.5)));
  if (proven()) decide("sums", "a search with bounds on the totals of its sums gave the proof");
  if (!had_solution && achieved().solution) search_sums(seconds);
}

void Steps::price(double seconds) {
  constexpr double kLeastHops = 1000;  // a turn of fewer rounds would end before it had anything to show
  if (!can_price_ || !has_sampling_workload()) return;
  seconds = std::max(seconds, slice(kLeastHops * sampling_workload_->message_seconds, 0.5));
  const Achieved before = achieved();
  const double start = stages_.seconds();
  // A local solver may take any time over one row.
  const bool ended = locally("prices", seconds, std::max(seconds, slice(4 * seconds, 0.5)), true);
  const Achieved now = achieved();
  if (now.costs != before.costs) priced_.costs = now.costs;
  if (now.bounds != before.bounds) priced_.bounds = now.bounds;
  can_price_ = !ended || stages_.seconds() - start >= seconds;
  choice.finished = now.exhausted;
  if (now.exhausted) decide("prices", kAboutPrices);
}

void Steps::price_first(double variables) {
  constexpr double kWorthwhile = 0.8;  // of the gap before
  decide("prices", kAboutPrices);
  if (plan_only_) return;
  double gap = INFINITY;
  for (double turn = slice(thresholds.pricing_seconds * std::max(variables / 1000, 1.0), 0.15); can_price_ && !over();
       turn *= 2) {
    price(slice(turn, 0.5));
    const Achieved now = achieved();
    if (!now.solution || now.gap() > kWorthwhile * std::exchange(gap, now.gap())) return;
  }
}

bool Steps::prices_lead() const {
  constexpr double kClose = 0.02;
  const Achieved now = achieved();
  return now.solution && (now.costs == priced_.costs || (now.bounds == priced_.bounds && now.gap() < kClose));
}

void Steps::schedule(double seconds) {
  if (over()) return;
  const Achieved before = achieved();
  locally(pooling_ == Pooling::groups ? "pooled_schedule" : "schedule", seconds);
  const Achieved now = achieved();
  if (now.costs != before.costs) scheduled_.costs = now.costs;
  choice.pooled = choice.pooled || pooling_ == Pooling::groups;
  choice.finished = now.exhausted;
  if (now.exhausted) decide(options_.algorithm == "auto" ? "schedule" : options_.algorithm, kAboutRules);
}

void Steps::schedule_first() {
  constexpr int kPatience = 3;  // turns without a gain
  decide(options_.algorithm == "auto" ? "schedule" : options_.algorithm, kAboutRules);
  if (plan_only_) return;
  const bool may_prove = exact_rows_ && pooling_ != Pooling::none;
  if (rules_ == RuleForm::beside_tables) {
    // Agents that keep their functions have only the tables for a proof, so those should not wait long. Nor where
    // construction finds no solution: the rules are then tight, and arc consistency on tables may do far better.
    schedule(slice(thresholds.trial_seconds / (may_prove ? 100 : 40), 0.1));
    if (!may_prove || !achieved().solution) return;
    double turn = slice(thresholds.trial_seconds / 4, 0.1);
    for (Achieved before; !over() && (achieved().costs != before.costs || achieved().bounds != before.bounds);
         turn *= 2) {
      before = achieved();
      schedule(slice(turn, 1));
    }
    return;
  }
  double turn = thresholds.trial_seconds / 4;
  for (int stale = 0; !over() && (time_left() || may_prove || stale < kPatience); turn *= 2) {
    const std::vector<Cost> before = achieved().costs;
    schedule(time_left().value_or(turn));
    stale = achieved().costs == before ? stale + 1 : 0;
  }
}

bool Steps::raise_bound(Seconds seconds) {
  if (!exact_rows_) return false;
  const std::vector<Cost> before = stages_.achieved().bounds;
  const double start = stages_.seconds();
  locally("dual", seconds);
  // It may still be below the bound of a search, so only an early end shows that it has converged.
  return stages_.achieved().bounds != before || (seconds && stages_.seconds() - start > *seconds / 2);
}

void Steps::run_named() {
  if (rules_ == RuleForm::alone && anneals_sums(options_.algorithm)) return schedule_first();
  if (rules_ == RuleForm::alone)
    throw RunError(options_.algorithm +
                   " needs the clauses and resources as tables, which were too large when the problem was split; auto "
                   "and anneal do not");
  const std::string name = has_sums() && anneals_sums(options_.algorithm) ? "anneal" : options_.algorithm;
  if (sums_ == SumForm::sums_only && !algorithm_named(name).on_sums)
    throw RunError(name +
                   " needs the sums as auxiliary variables, which were too large when the problem was split; auto, "
                   "prices and anneal do not");
  const AlgorithmKind& kind = algorithm_named(name);
  const TableKind table{kind.accepts_inexact_rows};
  const auto workload = stages_.workload(table);
  if (!workload || stages_.stopped()) return;
  const std::unique_ptr<Plan> plan = stages_.plan(name, *workload, options_.parameters);
  const Forecast& forecast = plan->forecast;
  if (plan_only_ && sums_ != SumForm::sums_only)
    note_forecast(stages_.plan("dpop", *workload, options_.parameters)->forecast);
  if (!forecast.refusal.empty() && !plan_only_) throw RunError(forecast.refusal);
  decide(options_.algorithm,
         forecast.passes > 1 ? choice.reason + "; " + WorkEstimate::describe(forecast) : choice.reason);
  if (has_sums() && name == "anneal") decide("anneal", "the problem has sums, whose totals it keeps");
  if (table.sampling) sampling_workload_ = workload;
  // A gap needs a bound, and local search has none of its own.
  if (options_.gap && !kind.proves) raise_bound(time_left() ? Seconds(*time_left() / 5) : std::nullopt);
  if (!over()) choice.finished = stage(name, *plan, table, std::nullopt);
}

}  // namespace mva::core
