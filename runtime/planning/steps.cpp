// Turns each step into plans and stages.
#include "runtime/planning/steps.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

constexpr int kMostRounds = 24;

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

bool Steps::stage(std::string algorithm, const Plan& plan, TableKind table, Parameters parameters, Seconds slice) {
  const std::uint64_t seed = table.round == 0 ? options_.seed : mix(options_.seed, table.round);
  return plan_only_ || stages_.run({std::move(algorithm), table, std::move(parameters), seed,
                                    slice ? slice : time_left(), slice.has_value()},
                                   plan);
}

void Steps::plan_dpop(double effort) {
  const double reach = options_.time_limit ? *time_left() * 1e9 * threads_ : thresholds.reachable_work;
  survey_->planning_effort = effort;
  survey_->elimination_orders.clear();
  dpop_ = stages_.plan("dpop", *survey_, options_.parameters);
  note_forecast(dpop_->forecast);
  outlook_.emplace(*survey_, dpop_->forecast, reach);
}

const Outlook* Steps::look() {
  survey_ = stages_.survey({});
  if (!survey_ || stages_.stopped()) return nullptr;
  plan_dpop(thresholds.quick_work / 100);
  return &*outlook_;
}

void Steps::look_closer() {
  if (!over() && outlook_->dpop.work > thresholds.small_work) plan_dpop(Survey().planning_effort);
}

std::string Steps::choose_search() {
  if (!outlook_->can_pool) pooling_ = Pooling::none;
  if (pooling_ != Pooling::none) return searcher_ = has_lone_agents() ? "dpop" : "pooled";
  for (const char* name : {"batchbb", "afb"}) {
    if (name == std::string_view("batchbb") && !outlook_->can_fill) continue;
    search_ = stages_.plan(name, *survey_, options_.parameters);
    if (search_->forecast.refusal.empty()) return searcher_ = name;
  }
  return "";
}

void Steps::eliminate(Seconds seconds) {
  if (!over()) choice.finished = stage("dpop", *dpop_, {}, options_.parameters, seconds);
}

void Steps::search(Seconds seconds, Seconds patience) {
  if (over()) return;
  choice.pooled = pooling_ == Pooling::groups;
  if (searcher_ == "afb" && patience)
    seconds = slice(std::min(thresholds.trial_seconds, *seconds), 0.2);  // it has no forecast
  const StageRequest request{
      searcher_,           {},       options_.parameters, options_.seed, seconds ? seconds : time_left(),
      seconds.has_value(), patience, outlook_->can_fill};
  const bool ended = plan_only_ || (search_ ? stages_.run(request, *search_) : stages_.run_pooled(request));
  choice.finished = ended && (plan_only_ || searcher_ != "batchbb" || !patience || proven());
}

void Steps::sample(double seconds, int patience) {
  const double end = stages_.seconds() + seconds;
  for (int stale = 0; !over() && !plan_only_;) {
    const std::vector<Cost> before = stages_.achieved().costs;
    const TableKind table{true, true, std::min(round_++, kMostRounds)};
    const auto survey = stages_.survey(table);
    if (!survey) return;
    Parameters parameters = options_.parameters;
    parameters.given.try_emplace("iterations", 20 * std::pow(3, table.round));
    const double start = stages_.seconds();
    stage("dgibbs", *stages_.plan("dgibbs", *survey, parameters), table, parameters, std::max(end - start, 0.01));
    const Achieved after = stages_.achieved();
    stale = after.solution && after.costs == before ? stale + 1 : 0;
    const double now = stages_.seconds();
    if (stale >= patience || now + 3 * (now - start) > end) return;
  }
}

void Steps::sample_for_a_solution(double seconds) {
  for (const double end = stages_.seconds() + seconds; !over() && !plan_only_ && !stages_.achieved().solution;) {
    if (stages_.seconds() >= end) return;
    sample(end - stages_.seconds(), 0);
  }
}

void Steps::sample_to_the_end() {
  sample(time_left().value() / 4, kAnyPatience);
  if (over() || plan_only_) return;
  const TableKind table{true, true, std::min(round_++, kMostRounds)};
  if (const auto survey = stages_.survey(table))
    stage("dgibbs", *stages_.plan("dgibbs", *survey, options_.parameters), table, options_.parameters, std::nullopt);
}

void Steps::run_named() {
  const TableKind table{algorithm_named(options_.algorithm).accepts_inexact_rows};
  const auto survey = stages_.survey(table);
  if (!survey || stages_.stopped()) return;
  const std::unique_ptr<Plan> plan = stages_.plan(options_.algorithm, *survey, options_.parameters);
  const Forecast& forecast = plan->forecast;
  if (plan_only_) note_forecast(stages_.plan("dpop", *survey, options_.parameters)->forecast);
  if (!forecast.refusal.empty() && !plan_only_) throw RunError(forecast.refusal);
  decide(options_.algorithm, forecast.passes > 1 ? choice.reason + "; " + Outlook::describe(forecast) : choice.reason);
  choice.finished = stage(options_.algorithm, *plan, table, options_.parameters, std::nullopt);
}

}  // namespace mva::core
