#include "local_solvers/engines/local_engine.hpp"

#include <cmath>

#include "base/wire.hpp"

namespace mva::core::engines {
namespace {

constexpr double kFarOff = 80;       // a proof that is forecast at this many times the time so far
constexpr double kOutOfReach = 1e4;  // times that
constexpr double kSecondsOfDoubt = 0.1;
constexpr double kSecondsWorthSaving = 0.03;

}  // namespace

double LocalEngine::distance_to_proof(const PortfolioState& state) {
  return std::max(state.forecast - kSecondsWorthSaving, 0.0) / (kFarOff * state.seconds + 1e-9);
}

double LocalEngine::share(const PortfolioState& state) const {
  if (done_) return 0;
  const double distance = distance_to_proof(state);
  if (seconds_ == 0) return std::clamp(distance, kShareOfHopeless, 1.0);
  const bool has_best_bound = bound_ >= state.lower_bound;
  if (distance > kOutOfReach && state.seconds > kSecondsOfDoubt && state.solved) return has_best_bound ? 0.5 : 0.15;
  const double own = time_to_proof(state);
  if (own <= state.forecast) return has_best_bound || state.seconds + own < setup_.horizon ? 1 : 0.5;
  return std::max(
      {0.7 * state.forecast / own, std::min(distance, 1.0) * (has_best_bound ? 1 : 0.25), kShareOfHopeless});
}

bool LocalEngine::has_best_rising_bound(const PortfolioState& state) const {
  return bound_ >= state.lower_bound && bound_ > 0 && bound_ > earlier_bound().second;
}

std::pair<double, Cost> LocalEngine::earlier_bound() const {
  constexpr double kSpan = 4;
  auto before = bounds_.rbegin();
  while (before + 1 != bounds_.rend() && before->first > seconds_ / kSpan) ++before;
  return *before;
}

double LocalEngine::time_to_proof(const PortfolioState& state) const {
  constexpr double kDread = 6;  // bounds mostly slow down
  if (done_) return kNoForecast;
  if (forecast < kNoForecast || bounds_.size() < 2 || state.upper_bound >= kForbidden) return forecast;
  const auto [then, before] = earlier_bound();
  const double gained = std::max(static_cast<double>(bound_ - before), 0.3);
  const double spans = static_cast<double>(state.upper_bound - bound_) / gained;
  return kDread * seconds_ * std::pow(std::max(seconds_ / then, 2.0), std::min(spans, 30.0));
}

StepResult LocalEngine::step(double seconds) {
  const Stopwatch watch;
  std::vector<Report> all(1);
  Report& own = all[0];
  const auto unless_stopped = [&](const auto& action) {
    try {
      setup_.resources.stop.check();
      return action();
    } catch (const Interrupted&) {
      own.stopped = true;
      return false;
    }
  };
  const double longest = longest_step(setup_.team);
  unless_stopped([&] { return work(setup_.first_only ? INFINITY : std::min(seconds, longest)), true; });
  if (setup_.team.ranks > 1)
    setup_.team.meet([&] { return !own.stopped && unless_stopped([&] { return work_meanwhile(); }); });
  write(own);
  own.seconds = watch.seconds();
  own.cost = setup_.incumbent.target();
  own.solved = own.solved || !setup_.offered.empty() || !setup_.incumbent.values().empty();
  if (setup_.team.ranks > 1) {
    own.values = setup_.incumbent.values();
    const std::vector<std::string> encoded = setup_.team.exchange(wire::encode(own));
    all.clear();
    for (const std::string& bytes : encoded) all.push_back(wire::decode<Report>(bytes));
  }
  StepResult merged{0, all[0].bound};
  for (const Report& report : all) {
    merged = {std::max(merged.seconds, report.seconds),
              scope_ == Scope::whole ? std::max(merged.lower_bound, report.bound)
                                     : std::min(merged.lower_bound, report.bound),
              std::min(merged.upper_bound, report.cost), merged.solved || report.solved,
              merged.interrupted || report.stopped};
    if (!report.values.empty()) setup_.incumbent.offer(report.cost, report.values);
  }
  forecast = all[0].forecast;
  least_step = all[0].least_step;
  done_ = all[0].done;
  seconds_ += merged.seconds;
  bound_ = std::max(bound_, merged.lower_bound);
  if (bound_ > 0 && (bounds_.empty() || seconds_ > 1.2 * bounds_.back().first))
    bounds_.emplace_back(seconds_ + 1e-9, bound_);
  hear(all, merged);
  return merged;
}

}  // namespace mva::core::engines
