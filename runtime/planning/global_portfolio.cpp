// The distributed engines' shares, and the lengths of the rounds.
#include "runtime/planning/global_portfolio.hpp"

#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr double kGrowth = 5;
constexpr double kLongestRound = 3600;
constexpr double kLeastGain = 1e-4;  // of the cost
// Shares of a round.
constexpr double kShareOfBound = 0.25;
constexpr double kMostCooling = 0.6;
constexpr double kLeastCooling = 0.2;
constexpr std::array kShareOfProof{0.15, 2.0, 8.0};  // by stale rounds
constexpr double kShareOfLeader = 8;
constexpr double kShareOfGainingPool = 0.4;
constexpr double kShareOfFirstPool = 0.15;  // of the time left, at most
constexpr double kShareOfOtherPrices = 0.15;
constexpr double kShareOfHopeless = 0.03;
constexpr double kNarrowGap = 0.02;
constexpr double kClosableGap = 0.05;  // whatever the forecast: one better solution may change that

double total_of(const std::vector<Cost>& costs) {
  double total = 0;
  for (const Cost cost : costs) total += static_cast<double>(cost);
  return total;
}

}  // namespace

/// Its bounds are kept by group on rank 0, where all ranks report them, and not in the portfolio.
class GlobalPortfolio::StageEngine final : public Engine {
 public:
  /// `work` returns what to charge.
  StageEngine(std::function<double()> share, std::function<double(double)> work)
      : share_(std::move(share)), work_(std::move(work)) {}

  StepResult step(double seconds) override { return {work_(seconds)}; }
  double share(const PortfolioState& /*state*/) const override { return share_(); }

 private:
  std::function<double()> share_;
  std::function<double(double)> work_;
};

GlobalPortfolio::StageEngine& GlobalPortfolio::add(std::function<double()> share, std::function<double(double)> work) {
  return portfolio_.add(std::make_unique<StageEngine>(std::move(share), std::move(work)));
}

/// Local search is charged what it was given: a stage that ends early or late would do so again.
GlobalPortfolio::GlobalPortfolio(Steps& steps)
    : steps_(steps), portfolio_([this] { return next_round(); }, 1e-12), share_of_cooling_(kMostCooling) {
  add([this] { return share_of_prices(); },
      [this](double seconds) {
        const double before = cost();
        const double start = steps_.seconds();
        steps_.price(seconds);
        if (cost() < before) stale_ = 0;
        round_began_ = steps_.seconds();
        return std::max(seconds, round_began_ - start);
      });
  add([this] { return share_of_schedules(); },
      [this](double seconds) {
        steps_.schedule(seconds);
        round_began_ = steps_.seconds();
        return seconds;
      });
  add([this] { return bound_may_rise_ && rounds_ > 1 ? kShareOfBound : 0; },
      [this](double seconds) {
        bound_may_rise_ = steps_.raise_bound(seconds);
        left_by_bound_ = std::max(1 - (steps_.seconds() - round_began_) / round_, kLeastCooling);
        return seconds;
      });
  add([this] { return share_of_cooling_ * left_by_bound_; },
      [this](double seconds) {
        cost_before_ = cost();
        steps_.cool(seconds);
        cost_cooled_ = cost();
        return seconds;
      });
  add([this] { return (1 - share_of_cooling_) * left_by_bound_; },
      [this](double seconds) {
        steps_.has_sums() ? steps_.search_sums(seconds) : steps_.refine(seconds);
        // In the first round, a solution comes before a bound.
        if (rounds_ == 1) bound_may_rise_ = steps_.raise_bound(kShareOfBound * round_);
        note_gains();
        return seconds;
      });
  proof_ = &add([this] { return attempt_ ? share_of_proof() : 0; }, [this](double credit) { return attempt_(credit); });
  proof_->credit = steps.slice(2 * thresholds.first_seconds, 0.1);
}

double GlobalPortfolio::cost() const {
  return total_of(steps_.achieved().costs);
}

/// A cooling explores, and large moves refine what there is. Whichever gained gets more of the next round.
void GlobalPortfolio::note_gains() {
  // A cooling is credited with all that the last round left undone, so the gain of the moves counts double.
  const double by_cooling = cost_before_ - cost_cooled_;
  const double by_both = by_cooling + 2 * (cost_cooled_ - cost());
  if (by_both > 0 && !steps_.has_sums())
    share_of_cooling_ = std::clamp(by_cooling / by_both, kLeastCooling, kMostCooling);
  gain_rate_ = (cost_before_ - cost()) / (steps_.seconds() - round_began_ + 1e-9);
  stale_ = steps_.achieved().solution && cost() < (1 - kLeastGain) * cost_before_ ? 0 : stale_ + 1;
  // A first cooling takes as long as it must.
  if (!given_round_) round_ = std::max(round_, std::min(steps_.seconds() - round_began_, kLongestRound) / 2);
}

double GlobalPortfolio::share_of_prices() const {
  if (!steps_.can_price() || steps_.plan_only()) return 0;
  return steps_.prices_lead()                                 ? kShareOfLeader
         : steps_.achieved().solution || !steps_.has_priced() ? kShareOfOtherPrices
                                                              : 1;
}

double GlobalPortfolio::share_of_schedules() const {
  return !steps_.has_rules() ? 0 : steps_.schedules_lead() || !steps_.achieved().solution ? kShareOfLeader : 1;
}

double GlobalPortfolio::share_of_proof() const {
  const Achieved achieved = steps_.achieved();
  // Without a solution, forecasts say little, and a search may find the first or show that there is none.
  if (!achieved.solution) return 1;
  if (hopeless_ && !steps_.has_pools()) return kShareOfHopeless;
  // A pool also searches neighbourhoods, and its bound goes on rising.
  if (hopeless_ && stale_ > 1) return kShareOfProof[1];
  if (hopeless_ && (stale_ > 0 || achieved.gap() <= kClosableGap)) return 1;
  if (hopeless_) return pool_gains_ ? kShareOfGainingPool : kShareOfProof[0];
  const bool favoured = achieved.gap() <= kNarrowGap || (steps_.has_pools() && stale_ > 0);
  return kShareOfProof[std::min(stale_ + (favoured ? 1 : 0), count(kShareOfProof) - 1)];
}

/// With a time limit, the lengths are counted back from the end, so that the longest round is not cut off.
double GlobalPortfolio::next_round() {
  ++rounds_;
  round_began_ = steps_.seconds();
  left_by_bound_ = 1;
  if (given_round_) return round_ = *given_round_;
  round_ = std::clamp(kGrowth * round_, thresholds.first_seconds, kLongestRound);
  Steps::Seconds left = steps_.time_left();
  if (left) *left /= 1 + share_of_prices() + share_of_schedules();
  if (!left || *left >= 10 * kLongestRound) return round_;
  const double share = attempt_ ? share_of_proof() : 0;
  const double all = proof_->credit + share * *left / (1 + share) < proof_->least_step ? *left : *left / (1 + share);
  double longest = all * (1 - 1 / kGrowth);
  // A small share at the very end would be too late for a proof.
  if (longest < std::sqrt(kGrowth) * round_)
    return round_ = std::max(share < 1 ? *left : all, thresholds.first_seconds);
  while (longest >= std::sqrt(kGrowth) * round_) longest /= kGrowth;
  return round_ = longest;
}

void GlobalPortfolio::improve(double seconds) {
  given_round_ = std::max(seconds, 1e-9);
  do portfolio_.step();
  while (!portfolio_.finish_round());
  given_round_.reset();
}

void GlobalPortfolio::earn(double seconds) {
  bool earned = false;
  proof_->least_step = seconds;
  attempt_ = [&](double /*credit*/) { return earned = true, seconds; };
  while (!earned && goes_on()) portfolio_.step();
  attempt_ = nullptr;
}

/// The next round of local search will gain more slowly than the last did.
void GlobalPortfolio::go_on_while_leading(Proof proof, double gain_rate, double seconds) {
  constexpr double kSlowdown = 4;
  while (gain_rate > gain_rate_ / kSlowdown && goes_on()) {
    const double before = cost();
    const double start = steps_.seconds();
    (steps_.*proof)(seconds);
    gain_rate = (before - cost()) / (steps_.seconds() - start + 1e-9);
  }
}

void GlobalPortfolio::alternate(Proof proof, double start) {
  const Choice choice = steps_.choice;
  bool tried = false;
  proof_->least_step = start;
  if (steps_.has_pools() && start <= steps_.slice(start, kShareOfFirstPool))
    proof_->credit = std::max(proof_->credit, start);
  attempt_ = [&](double credit) {
    tried = true;
    if (steps_.choice.algorithm != choice.algorithm) steps_.decide(choice.algorithm, choice.reason);
    const double before = steps_.seconds();
    const double cost_before = cost();
    const Steps::Attempt attempt = (steps_.*proof)(credit);
    const double taken = steps_.seconds() - before;
    pool_gains_ = attempt.resumes && cost() < cost_before;
    if (pool_gains_ && rounds_ > 0) go_on_while_leading(proof, (cost_before - cost()) / taken, credit);
    hopeless_ = attempt.hopeless;
    // It steps once in a round. What it took beyond its credit, it took because its end seemed near.
    proof_->least_step = std::max(attempt.resumes ? 0 : taken, 1.01 * (credit - taken));
    return hopeless_ ? taken : std::min(taken, credit);
  };
  portfolio_.go_to(*proof_);
  while (goes_on()) {
    if (portfolio_.finish_round() && (hopeless_ || !tried) && steps_.choice.algorithm == choice.algorithm)
      steps_.decide("anneal", choice.reason + "; no proof is in sight");
    portfolio_.step();
  }
  attempt_ = nullptr;
}

void GlobalPortfolio::improve_alone() {
  constexpr int kPatience = 3;
  while (goes_on() && (steps_.time_left() || stale_ < kPatience || (steps_.can_price() && steps_.has_bound())))
    portfolio_.step();
}

}  // namespace mva::core
