#include "algorithms/common/sweeps/temperature_schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr int kSweepsPerTemperatureStep = 3;
constexpr double kEarlyFreezing = 0.4;
constexpr double kEvenShare = 0.15;
constexpr double kLeaningToHeat = 0.3;  // what freezes hot costs more if it freezes wrong

int temperature_steps() {
  return std::max(static_cast<int>(thresholds.calibration_sweeps) / kSweepsPerTemperatureStep, 2);
}

}  // namespace

TemperatureSchedule& TemperatureSchedule::of(const AgentSetup& setup, const moves::CostRanges& ranges) {
  auto& temperatures = setup.memory.get<TemperatureSchedule>(setup.parameters, ranges);
  temperatures.asked_ = count(temperatures.changes_);
  return temperatures;
}

TemperatureSchedule::TemperatureSchedule(const Parameters& parameters, const moves::CostRanges& ranges)
    : ranges_(ranges) {
  const bool soft = ranges.least_step < kForbidden;
  hot_ = soft ? ranges.largest / 3 : 1;
  cold_ = soft ? std::min(static_cast<double>(ranges.least_step) / 6, hot_ / 8) : 0.1;
  if (!parameters.has(kStartTemperature) && !parameters.has(kEndTemperature)) return;
  const auto within_floats = [&](double spreads) { return std::clamp(spreads * ranges.spread(), 1e-6, 1e24); };
  hot_ = within_floats(parameters[kStartTemperature]);
  cold_ = within_floats(parameters[kEndTemperature]);
  shares_ = {0, 1};
}

double TemperatureSchedule::temperature_step(double place) const {
  return hot_ * std::pow(cold_ / hot_, place);
}

bool TemperatureSchedule::calibrate(const ChainTotals& totals, AnnealCommand& command) {
  if (is_calibrated()) return false;
  if (asked_ > count(changes_)) changes_.push_back(static_cast<double>(totals.changed));
  if (count(changes_) < temperature_steps()) {
    const auto heat = static_cast<float>(temperature_step(asked_++ / (temperature_steps() - 1.0)));
    command.epoch = {kSweepsPerTemperatureStep, heat, heat};
    command.penalty_rule = penalty_rule(0, 1);
    return true;
  }
  const double most = *std::max_element(changes_.begin(), changes_.end());
  const double least = *std::min_element(changes_.begin(), changes_.end());
  std::vector<double> frozen;
  for (const double change : changes_) frozen.push_back(most > least ? (most - change) / (most - least) : 1);
  std::sort(frozen.begin(), frozen.end());
  shares_ = {0};
  for (int r = 1; r < temperature_steps(); ++r) {
    // What freezes first in so quick a cooling would still move freely in a slow one.
    const double late = std::min((frozen[r] + frozen[r - 1]) / 2 / kEarlyFreezing, 1.0);
    const double place = (r - 0.5) / (temperature_steps() - 1);
    shares_.push_back(shares_.back() + late * (frozen[r] - frozen[r - 1] + kEvenShare / temperature_steps()) *
                                           std::pow(temperature_step(place) / hot_, kLeaningToHeat));
  }
  for (double& share : shares_) share /= shares_.back();
  return false;
}

float TemperatureSchedule::temperature(double done) const {
  if (!is_calibrated()) return static_cast<float>(temperature_step(std::clamp(done, 0.0, 1.0)));
  done = std::max(done, 0.0);
  const auto above = std::upper_bound(shares_.begin(), shares_.end(), done);
  if (above == shares_.end()) return coldest();
  const double place = static_cast<double>(above - shares_.begin()) - (*above - done) / (*above - above[-1]);
  return static_cast<float>(temperature_step(place / (count(shares_) - 1)));
}

moves::PenaltyRule TemperatureSchedule::penalty_rule(double tolerated, double pace) const {
  return {static_cast<float>(std::max(2 * ranges_.spread(), hot_)), static_cast<float>(tolerated),
          static_cast<float>(pace)};
}

}  // namespace mva::core
