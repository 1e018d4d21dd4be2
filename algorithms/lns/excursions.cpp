#include "algorithms/lns/excursions.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::lns {
namespace {

constexpr int kWarmths = 4;
constexpr double kWorkOfMoves = 6;  // in sweeps
constexpr double kShareOfTrials = 0.4;
constexpr double kPatience = 10;  // in calibrations
constexpr double kMemory = 0.7;

}  // namespace

double Excursions::Kind::work() const {
  return epochs * (sweeps + 1) + kWorkOfMoves;
}

Excursions::Memory::Memory() {
  for (int band = 1; band <= kWarmths; ++band) {
    const double warmth = static_cast<double>(band) / kWarmths;
    kinds.insert(kinds.end(), {{warmth, 2, 6}, {warmth, 3, 16}, {warmth, 6, 32}});
  }
}

Excursions::Excursions(const AgentSetup& setup, const moves::CostRanges& ranges)
    : mailbox_(setup.mailbox),
      temperatures_(TemperatureSchedule::of(setup, ranges)),
      memory_(setup.memory.get<Memory>()),
      random_(setup.key),
      iterations_(setup.iterations()),
      may_finish_(setup.patience.has_value()) {}

void Excursions::learn(Score best) {
  const Score gain = std::exchange(before_, best) - best;
  if (kind_ == nullptr || starts_over_) return;
  const double worth =
      static_cast<double>(gain.cost) + static_cast<double>(gain.violations) * temperatures_.penalty_rule(0, 0).first;
  kind_->rate = kMemory * kind_->rate + (1 - kMemory) * std::max(worth, 0.0) / kind_->work();
  memory_.fruitless += kind_->work();
  if (Score{} < gain) memory_.fruitful += std::exchange(memory_.fruitless, 0);
}

void Excursions::choose() {
  std::vector<Kind>& kinds = memory_.kinds;
  double rates = 1e-300;
  for (const Kind& kind : kinds) rates += kind.rate;
  // A long one is not begun just before the end.
  const double done = iterations_ > 0 ? 0 : mailbox_.progress();
  double total = 0;
  for (Kind& kind : kinds) {
    if (kind_ != nullptr && done > 0 && kind.work() > work_ * (1 - done) / done && &kind != kinds.data()) continue;
    const double chance = (kShareOfTrials / count(kinds) + (1 - kShareOfTrials) * kind.rate / rates) / kind.work();
    total += chance;
    if (random_.unit() * total < chance) kind_ = &kind;
  }
  work_ += kind_->work();
  warmth_ = kind_->warmth - random_.unit() / kWarmths;
  epochs_left_ = kind_->epochs;
}

void Excursions::control(const ChainTotals& totals, BestTracker& tracker, AnnealCommand& command) {
  if (temperatures_.calibrate(totals, command)) return;
  command.penalty_rule = temperatures_.penalty_rule(0, 1);
  if (epochs_left_ == 0) {
    mailbox_.count_rounds(made_);
    command.over = iterations_ > 0 ? made_ >= iterations_ : made_ > 0 && may_finish_ && mailbox_.progress() >= 1;
    if (made_++ == 0) {
      // The chains are still where the last cooling left them.
      command.epoch = {1, temperatures_.coldest(), temperatures_.coldest()};
      command.fuses = true;
      return;
    }
    learn(tracker.best());
    starts_over_ = memory_.fruitless > std::max(memory_.fruitful, kPatience * thresholds.calibration_sweeps);
    if (starts_over_) {
      tracker.start_over(command);
      memory_.fruitful = memory_.fruitless = 0;
      kind_ = &memory_.kinds.back();
      warmth_ = 1;
      epochs_left_ = kind_->epochs;
    } else {
      choose();
    }
    command.parents.assign(totals.scores.size(), AnnealCommand::kBest);
  }
  const auto heat = [&](int left) { return temperatures_.temperature(1 - warmth_ * left / kind_->epochs); };
  command.epoch = {kind_->sweeps, heat(epochs_left_), heat(epochs_left_ - 1)};
  command.fuses = --epochs_left_ == 0;
}

}  // namespace mva::core::lns
