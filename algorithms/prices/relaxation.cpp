#include "algorithms/prices/relaxation.hpp"

namespace mva::core::prices {
namespace {

constexpr int kMostNarrowings = 4;
constexpr int kMostIdleRounds = 24;  // in a row without a column; each widens the box
constexpr int kRoundsForColumns = 30;
constexpr double kSmoothing = 0.35;  // the share of the best prices in the next
constexpr double kNear = 0.02;       // units of cost between the bound and the master
// Of the box, in spreads.
constexpr double kRadiusAfterAscent = 0.01;
constexpr double kRadiusInBranch = 0.06;

/// The box grows while it holds the prices back, and shrinks when the master promises far more than they give.
/// `progress` is the share of the promise that was kept.
double change_of_radius(bool boxed, bool stuck, double progress) {
  return boxed && stuck ? 4 : boxed && progress > 0.5 ? 2 : progress < -1 ? 0.7 : 1;
}

}  // namespace

Task<Relaxation::Round> Relaxation::price(Branch& branch, std::vector<double> prices, Take take) {
  const FixedPrices fixed = lagrangian_.fix(prices);
  Prices command{++rounds_, fixed.shift, fixed.prices, std::exchange(dropped_, {}), branch.widest};
  if (master_) std::ranges::copy(master_->take_dropped(), std::back_inserter(command.dropped));
  const PricesReply reply = co_await coordinator_.ask(std::move(command));
  coordinator_.work += reply.work;
  coordinator_.count_round();
  Round round;
  if (is_excluded(reply.weight)) {
    branch.bound = kForbidden;
    co_return round;
  }
  if (take != Take::none && !master_) master_.emplace(lagrangian_, aggregates_);
  has_columns_ = has_columns_ || take == Take::all;
  Offer offer{0, std::vector<Cost>(prices.size())};
  for (const Column& column : reply.columns) {
    offer.cost += column.cost;
    for (const auto& [equation, amount] : column.subtotals) offer.supply[equation] += amount;
    if (take == Take::none) dropped_.push_back({rounds_, column.aggregate});
    if (take != Take::none && master_->add(rounds_, column, take == Take::all)) round.added = true;
  }
  std::vector<Cost> states;
  coordinator_.offer(add(offer.cost, lagrangian_.couplings().evaluate(offer.supply, states)));

  Point point{fixed, reply.weight, reply.doubt};
  round.excess.assign(offer.supply.begin(), offer.supply.end());
  for (int at = 0; at < count(states); ++at) {
    const Coupling& coupling = lagrangian_.couplings().all[at];
    const auto [state, weight] = lagrangian_.minimise(at, fixed);
    point.weight += weight;
    if (take != Take::none && master_->add_state(at, state, take == Take::all)) round.added = true;
    if (lagrangian_.is_convex(at)) continue;
    coupling.for_each_use(state,
                          [&](int equation, Cost amount) { round.excess[equation] -= static_cast<double>(amount); });
    for (const auto& [equation, amount] : coupling.supplies(coupling.classes.of(state)))
      round.excess[equation] += static_cast<double>(amount);
  }
  round.value = point.value();
  branch.bound = std::max(branch.bound, lagrangian_.bound(point.weight - point.doubt, fixed.shift));
  if (branch.is_whole()) coordinator_.bound(branch.bound);
  if (best_.prices.prices.size() != prices.size() || round.value >= best_.value() || prices.empty()) {
    best_ = std::move(point);
    branch.prices = std::move(prices);
  }
  co_return round;
}

Task<> Relaxation::enter(Branch& branch) {
  Restrict command{branch.decisions, branch.neighbourhood, branch.is_whole(), branch.fixed};
  for (int narrowings = 0;; ++narrowings) {
    RestrictReply reply = co_await coordinator_.ask(command);
    coordinator_.work += reply.work;
    auto room = reply.empty ? std::nullopt : lagrangian_.restrict(std::move(reply.ranges), branch.limits);
    if (!room) {
      branch.bound = kForbidden;
      co_return {};
    }
    bool tight = false;
    for (int equation = 0; equation < count(*room); ++equation) {
      const auto [down, up] = (*room)[equation];
      tight = tight || static_cast<double>(std::min(down, up)) < lagrangian_.unit(equation);
    }
    if (!tight || narrowings == kMostNarrowings || (narrowings > 0 && !reply.narrowed)) {
      if (master_) master_->exclude(std::move(reply.excluded), branch.is_whole());
      break;
    }
    command.room = std::move(*room);
  }
  best_ = {};
  mix_ = {};
  has_columns_ = false;
  co_await price(branch, branch.prices, master_ ? Take::all : Take::none);
  co_return {};
}

Task<> Relaxation::recall() {
  for (int earlier = 0;; ++earlier) {
    Prices command{++rounds_, 0, {}, {}, 0, earlier};
    const PricesReply reply = co_await coordinator_.ask(std::move(command));
    if (reply.work == 0) {
      for (const Column& column : reply.columns) dropped_.push_back({rounds_, column.aggregate});
      co_return {};
    }
    if (!master_) master_.emplace(lagrangian_, aggregates_);
    for (const Column& column : reply.columns) master_->add(rounds_, column, true);
  }
}

Task<> Relaxation::widen(Branch& branch) {
  branch.widest *= 4;
  best_ = {};
  co_await price(branch, branch.prices, master_ ? Take::all : Take::none);
  co_return {};
}

Task<bool> Relaxation::ascend(Branch& branch, int rounds) {
  if (!volume_) volume_.emplace(lagrangian_);
  std::vector<double> prices = branch.prices;
  for (; rounds > 0 && !is_closed(branch) && !volume_->has_converged(); --rounds) {
    const Round round = co_await price(branch, prices, Take::none);
    if (!is_closed(branch)) prices = volume_->step(prices, round.value, round.excess);
  }
  if (!volume_->has_converged()) co_return false;
  // Its last steps go round the best prices, so their columns are those that the master needs.
  for (int left = kRoundsForColumns; left > 0 && !is_closed(branch); --left) {
    const Round round = co_await price(branch, prices, Take::all);
    if (!is_closed(branch)) prices = volume_->step(prices, round.value, round.excess);
  }
  radius_ = lagrangian_.spread() * kRadiusAfterAscent;
  co_return true;
}

Task<bool> Relaxation::generate(Branch& branch, int rounds, double tolerance) {
  if (!has_columns_ && !is_closed(branch)) co_await price(branch, branch.prices, Take::all);
  if (!branch.is_whole()) radius_ = lagrangian_.spread() * kRadiusInBranch;
  for (int idle = 0; idle < kMostIdleRounds && !is_closed(branch); --rounds) {
    if (!mix_.shares.empty() && best_.doubt > 0 && seems_closed(branch)) break;
    if (rounds == 0) co_return false;
    mix_ = master_->solve(branch.prices, radius_);
    const double before = best_.value();
    const double hope = mix_.cost - before;
    const double gap = coordinator_.has_solution() ? static_cast<double>(coordinator_.cutoff()) - mix_.cost : 0;
    const bool near = hope <= std::max({kNear, 1e-9 * std::abs(before), gap > 1 ? tolerance * gap : 0});
    // A bound just above a whole number is worth the next.
    const bool may_round_up =
        mix_.cost - 1e-4 > static_cast<double>(std::max(branch.bound, likely_bound())) && hope > 1e-4 && hope < 1;
    if (mix_.optimal && !mix_.boxed && near && !(may_round_up && gap <= 1 + 1e-4)) break;
    const double smoothing = idle > 0 ? 0 : kSmoothing;
    std::vector<double> prices = mix_.prices;
    for (std::size_t at = 0; at < prices.size(); ++at) prices[at] += smoothing * (branch.prices[at] - prices[at]);
    const Round round = co_await price(branch, std::move(prices), Take::improving);
    const double progress = (round.value - before) / ((1 - smoothing) * std::max(hope, 1e-9));
    if (mix_.optimal && !round.added && smoothing == 0 && !mix_.boxed) break;
    idle = round.added || (!mix_.optimal && rounds % 8 != 0) ? 0 : idle + 1;
    radius_ *= change_of_radius(mix_.boxed, idle > 1 || near, progress);
    radius_ = std::clamp(radius_, 1e-9 * lagrangian_.spread(), 1e30);
  }
  co_return true;
}

}  // namespace mva::core::prices
