#include "algorithms/prices/penalties.hpp"

#include "algorithms/prices/responses.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {
namespace {

constexpr double kGrowth = 0.1;
// Under hard limits, penalties fade only once they have given a solution.
constexpr double kFadeInSolution = 0.97;
constexpr double kFadeOtherwise = 0.997;
constexpr double kWidestCore = 0.5;  // beyond it, there is none

}  // namespace

Penalties::Penalties(Coordinator& coordinator, const Lagrangian& lagrangian, std::uint64_t key, int blocks)
    : coordinator_(coordinator),
      lagrangian_(lagrangian),
      key_(key),
      blocks_(blocks),
      careful_{0.015, 0.1, thresholds.first_sweeps},
      hurried_{0.3, 0.3, 3 * thresholds.first_sweeps} {}

Sweep Penalties::first_sweep(std::vector<double> prices, const FixedPrices& fixed, const Run& run) const {
  constexpr int kBitsForPenalties = 4;
  Sweep token{true, key_, std::max(fixed.shift - kBitsForPenalties, -62), std::move(prices), {}, {}, {}};
  for (int equation = 0; equation < lagrangian_.equations(); ++equation)
    token.noise.push_back(run.noise / lagrangian_.unit(equation));
  for (int at = 0; at < count(lagrangian_.couplings().all); ++at) {
    const auto [state, weight] = lagrangian_.minimise(at, fixed);
    const double first = run.step / 2 / lagrangian_.unit(lagrangian_.couplings().all[at].first_equation);
    token.penalties.push_back({state, fixed.real(weight), first, first});
    token.states.push_back(state);
  }
  return token;
}

bool Penalties::adapt(Sweep& token, double step, double growth, double fade) const {
  bool grew = false;
  for (int at = 0; at < count(token.states); ++at) {
    const Coupling& coupling = lagrangian_.couplings().all[at];
    Penalty& penalty = token.penalties[at];
    const Cost state = token.states[at];
    const double due = regret(coupling, state, token.prices, penalty.least);
    const bool above = coupling.is_table() || state > penalty.target;
    double& weight = above ? penalty.above : penalty.below;
    (above ? penalty.below : penalty.above) *= fade;
    if (state == penalty.target) {
      weight *= fade;
    } else if (cap(coupling, state, penalty) < due) {
      weight = std::min(weight + growth * (weight + step / lagrangian_.unit(coupling.first_equation)),
                        lagrangian_.largest_price(coupling.first_equation));
      grew = true;
    }
  }
  return grew;
}

void Penalties::repair(Sweep& token, Run& run, bool solved) const {
  if (run.least < kForbidden) run.end = hard_ ? 1.5 * run.best_sweep + run.length / 4 : run.best_sweep + 3;
  const double fade = run.least >= kForbidden ? 1 : solved ? kFadeInSolution : kFadeOtherwise;
  if (run.sweep > 0) adapt(token, run.step, kGrowth, fade);
}

void Penalties::anneal(Sweep& token, Run& run) const {
  constexpr double kGrowthInAll = 5;  // as a power of e
  // Penalties that are still below the true costs at the end catch up quickly.
  constexpr double kLateGrowth = 0.25;
  constexpr int kMostLateSweeps = 30;
  const double growth = run.sweep >= run.length ? kLateGrowth : std::min(kGrowthInAll / run.length, kGrowth);
  const bool grew = run.sweep == 0 || adapt(token, run.step, growth, 1 - 0.2 * growth);
  run.end = std::max(run.length, 1.1 * run.best_sweep + 8);
  if (grew && run.sweep < run.length + kMostLateSweeps) run.end = std::max(run.end, run.sweep + 3.0);
  const double noise = 2 * run.noise * std::max(0.1, 1 - run.sweep / run.length);
  for (int equation = 0; equation < count(token.noise); ++equation)
    token.noise[equation] = noise / lagrangian_.unit(equation);
}

Penalties::Effort Penalties::effort_after_repair(Effort last, const Run& run) const {
  // Where the lowest penalties have been tried, it begins again.
  const Effort next =
      run.least < kForbidden
          ? Effort{last.step < 2e-3 ? 0.05 : 0.65 * last.step, 0.9 * last.core + 0.005,
                   std::max(1.15 * last.sweeps, 3.0 * run.best_sweep)}
          : Effort{last.step * (coordinator_.has_solution() ? 1.6 : 2.5), 1.4 * last.core, 2 * last.sweeps};
  return {std::min(next.step, 10.0), std::min(next.core, 1.4 * kWidestCore),
          std::min(next.sweeps, 60 * thresholds.first_sweeps)};
}

Penalties::Effort Penalties::effort_after_annealing(Effort last, const Run& run, Random& random) {
  const auto cost = static_cast<double>(run.least);
  if (cost <= cost_to_beat_) best_annealing_ = last;
  // One lucky run must not hold the scale for good.
  cost_to_beat_ = cost <= cost_to_beat_ ? cost : cost_to_beat_ + 0.1 * (cost - cost_to_beat_);
  const auto near = [&](double value) { return value * std::exp2(4 * random.unit() - 2); };
  return {std::clamp(near(best_annealing_.step), 1e-4, 10.0),
          std::clamp(near(best_annealing_.core), 0.01, 2 * kWidestCore),
          std::min(last.sweeps + 2 * thresholds.first_sweeps, 100 * thresholds.first_sweeps)};
}

double Penalties::harm(const Sweep& token, const Outcome& before, const Outcome& after) const {
  auto harm = static_cast<double>(after.offer.cost - before.offer.cost);
  for (int equation = 0; equation < lagrangian_.equations(); ++equation) {
    const auto change = static_cast<double>(after.offer.supply[equation] - before.offer.supply[equation]);
    harm += token.prices[equation] * change - 0.5 * token.noise[equation] * std::abs(change);
  }
  for (int at = 0; at < count(after.states); ++at) {
    const Coupling& coupling = lagrangian_.couplings().all[at];
    harm += capped_regret(coupling, after.states[at], token.prices, token.penalties[at]) -
            capped_regret(coupling, before.states[at], token.prices, token.penalties[at]);
  }
  return harm;
}

/// Blocks that respond at once may all rush into the same room. Such a turn is undone, and fewer take part in the next.
void Penalties::judge_turn(Sweep& token, Outcome outcome) {
  token.undoes = !token.restarts && harm(token, accepted_, outcome) > 0;
  const bool is_idle = !token.restarts && outcome.states == accepted_.states;
  chance_ = std::clamp(chance_ * (token.undoes ? 0.7 : is_idle ? 1.4 : 1.15), std::min(2.0 / blocks_, 0.5), 0.7);
  if (!token.undoes) accepted_ = std::move(outcome);
  token.states = accepted_.states;
}

Task<std::optional<Cost>> Penalties::sweep(Sweep& token) {
  constexpr int kTurns = 3;
  Cost least = kForbidden;
  for (int turn = 0; turn < (token.restarts || blocks_ == 0 ? 1 : kTurns); ++turn) {
    if (turn > 0) token.key = mix(token.key, turn);
    token.chance = blocks_ > 0 ? chance_ : 0;
    token = co_await coordinator_.ask(std::move(token));
    coordinator_.work += std::exchange(token.work, 0) + 50.0 * count(token.states);
    Offer offer = std::exchange(token.offer, {});
    if (offer.cost >= kForbidden) co_return std::nullopt;
    offer.supply.resize(lagrangian_.equations());
    const Cost cost = add(offer.cost, lagrangian_.couplings().evaluate(offer.supply, token.states));
    coordinator_.offer(cost);
    least = std::min(least, cost);
    if (blocks_ > 0) judge_turn(token, {std::move(offer), token.states});
  }
  co_return least;
}

Task<> Penalties::run(std::vector<double> prices, Cost bound, bool hurried) {
  Random random(key_ = mix(key_, 0));
  Effort& effort = hurried ? hurried_ : careful_;
  const double step = effort.step * lagrangian_.spread() * std::exp2(random.unit() - 0.5);
  const FixedPrices fixed = lagrangian_.fix(prices);
  const double slack = std::ldexp(effort.core * lagrangian_.spread(), fixed.shift);
  Close core{fixed.shift, fixed.prices,
             effort.core > kWidestCore ? kExcluded : static_cast<Cost>(std::min(slack, 1e18)), true};
  const CloseReply closed = co_await coordinator_.ask(std::move(core));
  coordinator_.work += closed.work;

  Run run{step, step * std::exp2(-1 - 2 * random.unit()), effort.sweeps, effort.sweeps};
  Sweep token = first_sweep(std::move(prices), fixed, run);
  for (; run.sweep < run.end && coordinator_.cutoff() > bound; ++run.sweep) {
    const std::optional<Cost> swept = co_await sweep(token);
    if (!swept) break;
    const Cost cost = *swept;
    hard_ = hard_ || cost >= kForbidden;
    if (cost < run.least) std::tie(run.least, run.best_sweep) = std::pair(cost, run.sweep);
    if (hurried && hard_ && coordinator_.has_solution()) break;
    hard_ || hurried ? repair(token, run, cost < kForbidden) : anneal(token, run);
    token.restarts = false;
    token.key = mix(key_, run.sweep);
  }
  effort = hard_ || hurried || run.least >= kForbidden ? effort_after_repair(effort, run)
                                                       : effort_after_annealing(effort, run, random);
  co_return {};
}

}  // namespace mva::core::prices
