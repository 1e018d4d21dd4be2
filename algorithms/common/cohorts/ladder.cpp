#include "algorithms/common/cohorts/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr int kSweepsPerRung = 3;
constexpr double kEarlyFreezing = 0.4;
constexpr double kEvenShare = 0.15;
constexpr double kLeaningToHeat = 0.3;  // what freezes hot costs more if it freezes wrong

int rungs() {
  return std::max(static_cast<int>(thresholds.survey_sweeps) / kSweepsPerRung, 2);
}

}  // namespace

Ladder& Ladder::of(const AgentSetup& setup, const moves::Scale& scale) {
  Ladder& ladder =
      setup.cohort->kept<Ladder>("ladder", [&] { return std::make_shared<Ladder>(setup.parameters, scale); });
  ladder.asked_ = count(ladder.stirs_);
  return ladder;
}

Ladder::Ladder(const Parameters& parameters, const moves::Scale& scale) : scale_(scale) {
  const bool soft = scale.least_step < kForbidden;
  hot_ = soft ? scale.largest / 3 : 1;
  cold_ = soft ? std::min(static_cast<double>(scale.least_step) / 6, hot_ / 8) : 0.1;
  if (!parameters.has(kStartTemperature) && !parameters.has(kEndTemperature)) return;
  const auto within_floats = [&](double spreads) { return std::clamp(spreads * scale.spread(), 1e-6, 1e24); };
  hot_ = within_floats(parameters[kStartTemperature]);
  cold_ = within_floats(parameters[kEndTemperature]);
  shares_ = {0, 1};
}

double Ladder::rung(double place) const {
  return hot_ * std::pow(cold_ / hot_, place);
}

bool Ladder::survey(const Totals& totals, Course& course) {
  if (is_surveyed()) return false;
  if (asked_ > count(stirs_)) stirs_.push_back(static_cast<double>(totals.stirred));
  if (count(stirs_) < rungs()) {
    const auto heat = static_cast<float>(rung(asked_++ / (rungs() - 1.0)));
    course.spell = {kSweepsPerRung, heat, heat};
    course.leniency = leniency(0, 1);
    return true;
  }
  const double most = *std::max_element(stirs_.begin(), stirs_.end());
  const double least = *std::min_element(stirs_.begin(), stirs_.end());
  std::vector<double> frozen;
  for (const double stir : stirs_) frozen.push_back(most > least ? (most - stir) / (most - least) : 1);
  std::sort(frozen.begin(), frozen.end());
  shares_ = {0};
  for (int r = 1; r < rungs(); ++r) {
    // What freezes first in so quick a cooling would still move freely in a slow one.
    const double late = std::min((frozen[r] + frozen[r - 1]) / 2 / kEarlyFreezing, 1.0);
    const double place = (r - 0.5) / (rungs() - 1);
    shares_.push_back(shares_.back() + late * (frozen[r] - frozen[r - 1] + kEvenShare / rungs()) *
                                           std::pow(rung(place) / hot_, kLeaningToHeat));
  }
  for (double& share : shares_) share /= shares_.back();
  return false;
}

float Ladder::temperature(double done) const {
  if (!is_surveyed()) return static_cast<float>(rung(std::clamp(done, 0.0, 1.0)));
  done = std::max(done, 0.0);
  const auto above = std::upper_bound(shares_.begin(), shares_.end(), done);
  if (above == shares_.end()) return coldest();
  const double place = static_cast<double>(above - shares_.begin()) - (*above - done) / (*above - above[-1]);
  return static_cast<float>(rung(place / (count(shares_) - 1)));
}

moves::Leniency Ladder::leniency(double tolerated, double pace) const {
  return {static_cast<float>(std::max(2 * scale_.spread(), hot_)), static_cast<float>(tolerated),
          static_cast<float>(pace)};
}

}  // namespace mva::core
