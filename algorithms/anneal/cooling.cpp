#include "algorithms/anneal/cooling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core::anneal {
namespace {

constexpr double kEpochsPerCooling = 48;  // at least
constexpr double kNegligible = 1;         // the logarithm of the ratio of two weights
constexpr double kTolerated = 0.05;
constexpr double kStrictFrom = 0.9;
constexpr double kGrowth = 12;
constexpr double kShortestCooling = 1000;  // sweeps, if a longer one follows
constexpr double kCooledBy = 0.98;         // of a time limit

}  // namespace

Cooling::Cooling(const AgentSetup& setup, const moves::CostRanges& ranges, int longest_epoch)
    : mailbox_(setup.mailbox),
      temperatures_(TemperatureSchedule::of(setup, ranges)),
      longest_epoch_(longest_epoch),
      iterations_(setup.iterations()),
      may_finish_(setup.patience.has_value()) {}

double Cooling::clock() const {
  return iterations_ > 0 ? static_cast<double>(sweeps_) / static_cast<double>(iterations_)
                         : mailbox_.progress() / (may_finish_ ? 1 : kCooledBy);
}

/// One long cooling ends best, but has nothing to show before its end. So a user who waits gets shorter ones first.
void Cooling::begin_cooling(double now) {
  double length = 1 - now;
  while (iterations_ == 0 && !may_finish_ && length / kGrowth >= kShortestCooling * pace_) length /= kGrowth;
  begun_ = now;
  ends_ = length == 1 - now ? 1 : now + length;
}

/// Population annealing (Hukushima and Iba 2003): as it gets colder, a chain that costs more loses weight. One whose
/// weight has become negligible goes on as a copy of the heaviest.
void Cooling::select(const ChainTotals& totals, double step, AnnealCommand& command) {
  debts_.resize(totals.scores.size());
  const Score least = *std::min_element(totals.scores.begin(), totals.scores.end());
  for (std::size_t chain = 0; chain < debts_.size(); ++chain) {
    const Score excess = totals.scores[chain] - least;
    debts_[chain] +=
        step * (static_cast<double>(excess.cost) + static_cast<double>(excess.violations) * command.penalty_rule.first);
  }
  const auto [best, worst] = std::minmax_element(debts_.begin(), debts_.end());
  if (*worst - *best < kNegligible) return;
  command.parents.resize(debts_.size());
  std::iota(command.parents.begin(), command.parents.end(), 0);
  command.parents[worst - debts_.begin()] = static_cast<int>(best - debts_.begin());
  *worst = *best += std::log(2.0);
}

void Cooling::cool(const ChainTotals& totals, double now, AnnealCommand& command) {
  const bool begins = now >= ends_ && now < 1;
  if (begins) begin_cooling(now);
  const double length = std::max(ends_ - begun_, pace_);
  double sweeps = std::floor(std::clamp(length / pace_ / kEpochsPerCooling, 1.0, longest_epoch_));
  if (iterations_ > 0) sweeps = std::min(sweeps, static_cast<double>(iterations_ - sweeps_));
  const double from = (now - begun_) / length;
  const double to = from + sweeps * pace_ / length;
  is_cold_ = to >= 1;
  command.epoch = {static_cast<int>(sweeps), temperatures_.temperature(from), temperatures_.temperature(to)};
  command.penalty_rule = temperatures_.penalty_rule(kTolerated * std::max(1 - to / kStrictFrom, 0.0), 1);
  command.penalty_rule.forgets = begins;
  command.publish = begins || now >= 1;
  select(totals, 1.0 / command.epoch.to - 1.0 / command.epoch.from, command);
}

void Cooling::control(const ChainTotals& totals, AnnealCommand& command) {
  mailbox_.count_rounds(sweeps_);
  const double now = clock();
  if (iterations_ > 0) {
    pace_ = 1 / static_cast<double>(iterations_);
  } else if (last_sweeps_ > 0) {
    // An epoch that was held up says little about the next.
    const double seen = std::max(now - last_clock_, 1e-12) / last_sweeps_;
    pace_ = pace_ == 0 ? seen : (std::min(seen, 2 * pace_) + pace_) / 2;
  }
  const bool skips_calibration =
      iterations_ > 0 && static_cast<double>(iterations_) < 2 * thresholds.calibration_sweeps;
  if (command.number == 1) {
    // One greedy sweep gives a first solution.
    command.epoch = {1, temperatures_.coldest(), temperatures_.coldest()};
    command.penalty_rule = temperatures_.penalty_rule(0, 0);
  } else if (skips_calibration || !temperatures_.calibrate(totals, command)) {
    command.over = now >= 1 && (iterations_ > 0 || (may_finish_ && is_cold_));
    if (!command.over) cool(totals, now, command);
  }
  sweeps_ += last_sweeps_ = command.epoch.sweeps;
  last_clock_ = now;
}

}  // namespace mva::core::anneal
