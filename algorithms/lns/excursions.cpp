#include "algorithms/lns/excursions.hpp"

#include <algorithm>

namespace mva::core::lns {
namespace {

constexpr int kWarmths = 4;
constexpr double kWorkOfMoves = 6;  // in sweeps
constexpr double kShareOfTrials = 0.4;
constexpr double kMemory = 0.7;

}  // namespace

double Excursions::Kind::work() const {
  return spells * (sweeps + 1) + kWorkOfMoves;
}

Excursions::Excursions(const AgentSetup& setup, const moves::Scale& scale)
    : mailbox_(setup.mailbox),
      ladder_(Ladder::of(setup, scale)),
      kinds_(setup.cohort->kept<std::vector<Kind>>("excursions", [] { return std::make_shared<std::vector<Kind>>(); })),
      random_(setup.key),
      iterations_(setup.iterations()),
      may_finish_(setup.patience.has_value()) {
  for (int band = count(kinds_) > 0 ? kWarmths : 0; band < kWarmths; ++band) {
    const double warmth = (band + 1.0) / kWarmths;
    kinds_.insert(kinds_.end(), {{warmth, 2, 6}, {warmth, 3, 16}, {warmth, 6, 32}});
  }
}

void Excursions::choose(Score best) {
  if (kind_ != nullptr) {
    const Score gain = before_ - best;
    const double worth =
        static_cast<double>(gain.cost) + static_cast<double>(gain.violations) * ladder_.leniency(0, 0).first;
    kind_->rate = kMemory * kind_->rate + (1 - kMemory) * std::max(worth, 0.0) / kind_->work();
  }
  before_ = best;
  double rates = 1e-300;
  for (const Kind& kind : kinds_) rates += kind.rate;
  // A long one is not begun just before the end.
  const double done = iterations_ > 0 ? 0 : mailbox_.progress();
  double total = 0;
  for (Kind& kind : kinds_) {
    if (kind_ != nullptr && done > 0 && kind.work() > work_ * (1 - done) / done && &kind != kinds_.data()) continue;
    const double chance = (kShareOfTrials / count(kinds_) + (1 - kShareOfTrials) * kind.rate / rates) / kind.work();
    total += chance;
    if (random_.unit() * total < chance) kind_ = &kind;
  }
  work_ += kind_->work();
  warmth_ = kind_->warmth - random_.unit() / kWarmths;
  spells_left_ = kind_->spells;
}

void Excursions::steer(const Totals& totals, Score best, Course& course) {
  if (ladder_.survey(totals, course)) return;
  course.leniency = ladder_.leniency(0, 1);
  if (spells_left_ == 0) {
    course.over = iterations_ > 0 ? made_ >= iterations_ : made_ > 0 && may_finish_ && mailbox_.progress() >= 1;
    if (made_++ == 0) {
      // The chains are still where the last cooling left them.
      course.spell = {1, ladder_.coldest(), ladder_.coldest()};
      course.fuses = true;
      return;
    }
    choose(best);
    course.parents.assign(totals.scores.size(), Course::kBest);
  }
  const auto heat = [&](int left) { return ladder_.temperature(1 - warmth_ * left / kind_->spells); };
  course.spell = {kind_->sweeps, heat(spells_left_), heat(spells_left_ - 1)};
  course.fuses = --spells_left_ == 0;
}

}  // namespace mva::core::lns
