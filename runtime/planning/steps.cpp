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
constexpr double kSecondsPerSummedEntry = 1.5e-9;
constexpr double kShortestStage = 0.02;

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

const Outlook* Steps::look() {
  survey_ = stages_.survey({});
  if (!survey_ || stages_.stopped()) return nullptr;
  dpop_ = stages_.plan("dpop", *survey_, options_.parameters);
  note_forecast(dpop_->forecast);
  const Outlook& outlook = outlook_.emplace(
      *survey_, dpop_->forecast, options_.time_limit ? *time_left() * 1e9 * threads_ : thresholds.reachable_work);
  const auto given = options_.parameters.given.find("lookahead");
  if (given != options_.parameters.given.end()) outlook_->largest_lookahead = 0;  // it stays as it was given
  lookahead_ = given != options_.parameters.given.end() ? given->second
               : outlook.can_fill ? std::min(thresholds.first_lookahead, outlook.largest_lookahead)
                                  : 0;
  return &outlook;
}

Parameters Steps::with_lookahead(double lookahead) const {
  Parameters parameters = options_.parameters;
  parameters.given["lookahead"] = lookahead;
  return parameters;
}

bool Steps::afb_fits() {
  return stages_.plan("afb", *survey_, with_lookahead(0))->forecast.refusal.empty();
}

void Steps::eliminate(Seconds seconds) {
  if (!over()) choice.finished = stage("dpop", *dpop_, {}, options_.parameters, seconds);
}

void Steps::search(Seconds seconds) {
  const double start = stages_.seconds();
  const auto turn = [&](double lookahead, double least, Seconds slice) {
    if (seconds) slice = std::min(slice.value_or(INFINITY), start + *seconds - stages_.seconds());
    if (over() || (slice && *slice <= least)) return false;
    const Parameters parameters = with_lookahead(lookahead);
    choice.finished = stage("afb", *stages_.plan("afb", *survey_, parameters), {}, parameters, slice);
    return true;
  };
  for (double patience = 1;;) {
    const double pass = kSecondsPerSummedEntry * outlook_->summed_entries(lookahead_);
    const double larger = lookahead_ * kLookaheadGrowth;
    const double next_pass = kSecondsPerSummedEntry * outlook_->summed_entries(larger);
    const bool can_grow = larger <= outlook_->largest_lookahead && next_pass <= 0.3 * time_left().value_or(INFINITY);
    const bool last = lookahead_ == 0 || (!can_grow && stages_.achieved().solution);
    const double slice = patience * (kShortestStage + 2 * pass + (can_grow ? next_pass / 4 : 0));
    if (!turn(lookahead_, pass, last ? std::nullopt : Seconds(slice)) || last) return;
    if (!stages_.achieved().solution) turn(0, 0, slice);
    lookahead_ = can_grow ? larger : lookahead_;
    patience *= can_grow ? 1 : 2;
  }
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
