#include "algorithms/common/sweeps/anneal_command.hpp"

#include <algorithm>

#include <cmath>
#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {

void ChainTotals::merge(const ChainTotals& other) {
  for (std::size_t chain = 0; chain < scores.size(); ++chain) scores[chain] += other.scores.at(chain);
  changed += other.changed;
  ranges.merge(other.ranges);
}

bool AnnealCommand::fits(int chains, bool has_best) const {
  constexpr int kMostSweeps = 1 << 16;
  const auto is_chain = [&](int chain) { return chain >= kBest && chain < chains; };
  const auto is_temperature = [](float own) { return own > 0 && std::isfinite(own) && std::isfinite(1 / own); };
  return is_chain(best) && (has_best || best >= 0 || (!improves && !fuses)) && count(parents) <= chains &&
         std::ranges::all_of(parents, is_chain) && epoch.sweeps >= 0 && epoch.sweeps <= kMostSweeps &&
         is_temperature(epoch.from) && is_temperature(epoch.to);
}

int packs_for(const SweepPlan& sweep_plan, const AgentSetup& setup) {
  constexpr int kMostPacks = 16;
  if (setup.skeleton.sums != SumForm::none)
    return setup.iterations() > 0 ? 1 : std::min(sweep_plan.workers, kMostPacks);
  if (sweep_plan.coloured) return 1;
  return setup.iterations() > 0 ? 2 : std::clamp(sweep_plan.workers, 2, kMostPacks);
}

AnnealCommand BestTracker::open(const ChainTotals& totals) {
  AnnealCommand command;
  command.number = ++commands_;
  const auto least = std::min_element(totals.scores.begin(), totals.scores.end());
  // An equal one is taken too, to drift along a plateau.
  if (best_ < *least) return command;
  best_ = *least;
  command.best = static_cast<int>(least - totals.scores.begin());
  command.improves = best_.exact() < upper_bound_;
  upper_bound_ = std::min(upper_bound_, best_.exact());
  unpublished_ = unpublished_ || command.improves;
  return command;
}

void BestTracker::start_over(AnnealCommand& command) {
  command.publish = true;
  best_ = {INT64_MAX, 0};
}

/// Handing every agent's values to rank 0 takes as long as dozens of sweeps.
void BestTracker::close(AnnealCommand& command) {
  command.over = command.over || is_done();
  command.epoch.salt = mix(key_, command.number);
  // The values that the chains start with are seldom worth it.
  command.publish = unpublished_ && (command.publish || (command.number > 1 && sweeps_ >= next_publishing_));
  if (command.publish) {
    unpublished_ = false;
    next_publishing_ = sweeps_ + std::min(sweeps_ + thresholds.publishing_sweeps / 8, thresholds.publishing_sweeps);
  }
  sweeps_ += command.epoch.sweeps + 1;
}

}  // namespace mva::core
