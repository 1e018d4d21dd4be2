#include "algorithms/prices/penalties.hpp"

#include "algorithms/prices/responses.hpp"
#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {
namespace {

constexpr double kGrowth = 0.1;
// Penalties fade only once they have given a solution, and only if something is forbidden.
constexpr double kFadeInSolution = 0.97;
constexpr double kFadeOtherwise = 0.997;
constexpr double kWidestCore = 0.5;  // beyond it, there is none

}  // namespace

Penalties::Penalties(Coordinator& coordinator, const Lagrangian& lagrangian, std::uint64_t key)
    : coordinator_(coordinator),
      lagrangian_(lagrangian),
      key_(key),
      careful_{0.015, 0.1, thresholds.first_sweeps},
      hurried_{0.3, 0.3, 3 * thresholds.first_sweeps} {}

Sweep Penalties::first_sweep(std::vector<double> prices, const FixedPrices& fixed, double step, double noise) const {
  constexpr int kBitsForPenalties = 4;
  Sweep token{true, key_, std::max(fixed.shift - kBitsForPenalties, -62), std::move(prices), {}, {}, {}};
  for (int equation = 0; equation < lagrangian_.equations(); ++equation)
    token.noise.push_back(noise * step / lagrangian_.unit(equation));
  for (int at = 0; at < count(lagrangian_.couplings().all); ++at) {
    const auto [state, weight] = lagrangian_.minimise(at, fixed);
    const double first = step / 2 / lagrangian_.unit(lagrangian_.couplings().all[at].first_equation);
    token.penalties.push_back({state, fixed.real(weight), first, first});
    token.states.push_back(state);
  }
  return token;
}

/// A penalty grows where it was paid, and fades elsewhere.
void Penalties::adapt(Sweep& token, double step, double fade) const {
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
      weight = std::min(weight + kGrowth * (weight + step / lagrangian_.unit(coupling.first_equation)),
                        lagrangian_.largest_price(coupling.first_equation));
    }
  }
}

Penalties::Effort Penalties::next_effort(Effort last, std::optional<int> best_sweep) const {
  // Where the lowest penalties have been tried, it begins again.
  const Effort next =
      best_sweep ? Effort{last.step < 2e-3 ? 0.05 : 0.65 * last.step, 0.9 * last.core + 0.005,
                          std::max(1.15 * last.sweeps, 3.0 * *best_sweep)}
                 : Effort{last.step * (coordinator_.has_solution() ? 1.6 : 2.5), 1.4 * last.core, 2 * last.sweeps};
  return {std::min(next.step, 10.0), std::min(next.core, 1.4 * kWidestCore),
          std::min(next.sweeps, 60 * thresholds.first_sweeps)};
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

  const double noise = std::exp2(-1 - 2 * random.unit());
  Sweep token = first_sweep(std::move(prices), fixed, step, noise);
  Cost least = kForbidden;
  int best_sweep = 0;
  bool hard = false;  // an offer has been forbidden
  double sweeps = effort.sweeps;
  for (int sweep = 0; sweep < sweeps && coordinator_.cutoff() > bound; ++sweep) {
    token = co_await coordinator_.ask(std::move(token));
    coordinator_.work += std::exchange(token.work, 0) + 50.0 * count(token.states);
    Offer offer = std::exchange(token.offer, {});
    if (offer.cost >= kForbidden) break;
    const Cost cost = add(offer.cost, lagrangian_.couplings().evaluate(std::move(offer.supply), token.states));
    coordinator_.offer(cost);
    hard = hard || cost >= kForbidden;
    if (cost < least)
      std::tie(least, best_sweep, sweeps) = std::tuple(cost, sweep, 1.5 * sweep + effort.sweeps / (hard ? 4 : 2));
    if (hurried && coordinator_.has_solution()) break;
    if (sweep > 0)
      adapt(token, step, !hard || least >= kForbidden ? 1 : cost < kForbidden ? kFadeInSolution : kFadeOtherwise);
    token.restarts = false;
    token.key = mix(key_, sweep);
  }
  effort = next_effort(effort, least < kForbidden ? std::optional(best_sweep) : std::nullopt);
  co_return {};
}

}  // namespace mva::core::prices
