#include "algorithms/prices/search.hpp"

#include "algorithms/prices/dive.hpp"
#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {

void Search::resume(Reply reply) {
  coordinator_.resume(std::move(reply));
  if (task_.await_ready()) task_.await_resume();
}

void Search::report_prices() const {
  if (!whole_) return;
  const std::vector<double>& prices = first_prices_ ? *first_prices_ : root_.prices;
  for (const Coupling& coupling : whole_->couplings().all) {
    if (coupling.key.second == Coupling::kNone)
      coordinator_.mailbox().report_price(coupling.key.first, prices[coupling.first_equation]);
  }
}

Task<> Search::set_up() {
  Survey survey;
  SurveyReply totals = co_await coordinator_.ask(survey);
  Separate separate{std::move(totals.movers)};
  SeparateReply parts = co_await coordinator_.ask(std::move(separate));
  Compile compile{parts.couplings.outline(), {}};
  for (const auto& [block, components] : parts.components)
    compile.first_components[block] = std::exchange(compile.components, compile.components + components);
  aggregates_ = compile.aggregates =
      masks_ ? 1
             : std::min(compile.components,
                        std::max(static_cast<int>(thresholds.aggregates), parts.couplings.equations()));
  const CompileReply scales = co_await coordinator_.ask(std::move(compile));
  coordinator_.exact = scales.exact;
  lagrangian_.emplace(std::move(parts.couplings), scales);
  relaxation_.emplace(coordinator_, *lagrangian_, aggregates_);
  root_.prices.resize(lagrangian_->equations());
  for (const Coupling& coupling : lagrangian_->couplings().all) {
    if (earlier_prices_ == nullptr || coupling.key.second != Coupling::kNone) continue;
    if (const auto earlier = earlier_prices_->find(coupling.key.first); earlier != earlier_prices_->end())
      root_.prices[coupling.first_equation] = earlier->second;
  }
  co_return {};
}

/// A token that goes round shows each block what those before it add. And it takes as many messages in a row as there
/// are blocks, which is slow between parties.
bool Search::responds_at_once() const {
  constexpr int kLongestRing = 12;
  return masks_ || parties_ > kLongestRing;
}

/// Whether solutions should not wait for the final prices.
bool Search::is_slow(int rounds, double work) const {
  constexpr int kUsualRounds = 40;
  return rounds >= kUsualRounds ? work > thresholds.slow_prices
                                : rounds > 0 && coordinator_.has_solution() && work > 4 * thresholds.slow_prices;
}

Task<> Search::solve_root() {
  constexpr int kRoundsBetweenLooks = 10;
  constexpr int kMostRounds = 5000;
  constexpr double kShareOfEarlyResponses = 0.25;
  co_await relaxation_->enter(root_);
  if (is_proven()) co_return {};
  whole_ = lagrangian_;
  const bool first = !penalties_;
  if (first) penalties_.emplace(coordinator_, *whole_, key_, responds_at_once() ? parties_ : 0);
  bool ascends = first && lagrangian_->equations() > aggregates_;
  if (first && !ascends && parties_ == 1 && earlier_prices_ != nullptr && !earlier_prices_->empty())
    co_await relaxation_->recall();
  bool hurried = false;
  double responding = 0;
  for (int rounds = 0; !is_proven() && rounds < kMostRounds; rounds += kRoundsBetweenLooks) {
    const double work = relaxation_->work();
    const bool due = rounds > 0 && coordinator_.needs_solution() && !std::exchange(hurried, !hurried);
    if (due || (first && is_slow(rounds, work) && responding < kShareOfEarlyResponses * work)) {
      co_await penalties_->run(root_.prices, root_.bound, due);
      co_await relaxation_->enter(root_);
      responding += relaxation_->work() - work;
    }
    if (ascends) {
      ascends = !co_await relaxation_->ascend(root_, 5 * kRoundsBetweenLooks) && 5 * rounds < thresholds.ascent_rounds;
    } else if (co_await relaxation_->generate(root_, kRoundsBetweenLooks, 0)) {
      break;
    }
  }
  root_point_ = relaxation_->best();
  co_return {};
}

Task<> Search::tighten() {
  const double gap = static_cast<double>(coordinator_.cutoff()) - root_point_.value();
  if (!coordinator_.has_solution() || gap > 0.8 * tightened_gap_ || is_proven()) co_return {};
  tightened_gap_ = gap;
  const FixedPrices& prices = root_point_.prices;
  Close close{prices.shift, prices.prices,
              scaled(coordinator_.cutoff() - 1, prices.shift) - root_point_.weight + root_point_.doubt};
  const CloseReply reply = co_await coordinator_.ask(std::move(close));
  coordinator_.work += reply.work;
  co_return co_await solve_root();
}

Task<> Search::solve_neighbourhood() {
  constexpr int kMostSteps = 16;
  Branch branch = root_;
  branch.neighbourhood = {mix(key_, ++runs_) | 1, freed_share_};
  Tree tree(coordinator_, *lagrangian_, *relaxation_, proposals_, std::move(branch));
  int steps = 0;
  for (; steps < kMostSteps && !tree.is_exhausted(); ++steps) co_await tree.step();
  freed_share_ = std::clamp(freed_share_ * (!tree.is_exhausted() ? 0.8 : steps <= 2 ? 1.4 : 1.1), 1e-4, 0.9);
  co_return {};
}

Task<> Search::take_dive() {
  const bool near_best = coordinator_.has_solution() && dives_++ % 3 != 0;
  Branch branch = root_;
  branch.neighbourhood = {mix(key_, ++runs_) | 1, near_best ? diving_share_ : 1};
  const bool had_room = co_await dive(*relaxation_, aggregates_, std::move(branch));
  if (near_best) diving_share_ = std::clamp(diving_share_ * (had_room ? 0.95 : 1.25), 0.01, 0.9);
  co_return {};
}

Task<> Search::run() {
  co_await set_up();
  co_await solve_root();
  first_prices_ = root_.prices;
  Tree tree(coordinator_, *lagrangian_, *relaxation_, proposals_, root_);
  std::array<double, 4> spent{};
  int vain_dives = 0;  // in a row
  // One aggregate leaves a dive nothing to choose, and a neighbourhood would single out a few parties.
  if (masks_) spent[neighbourhoods] = spent[dives] = INFINITY;
  while (!is_proven() && !tree.is_exhausted()) {
    if (!coordinator_.has_solution() && !masks_)
      spent[neighbourhoods] = std::max(spent[responses], spent[branching]) + 1;
    const auto method = std::ranges::min_element(spent) - spent.begin();
    const double before = relaxation_->work();
    const Cost cutoff = coordinator_.cutoff();
    if (method == responses) {
      const bool hurried = coordinator_.needs_solution() && ++runs_ % 2 == 0;
      co_await penalties_->run(root_.prices, root_.bound, hurried);
    }
    if (method == neighbourhoods) co_await solve_neighbourhood();
    if (method == dives) co_await take_dive();
    if (method == branching) co_await tree.step();
    if (method == dives) vain_dives = coordinator_.cutoff() < cutoff ? 0 : vain_dives + 1;
    const double share = method == responses ? 2
                         : method == dives   ? 1 / std::min(1 + std::pow(vain_dives / 100.0, 2), 10.0)
                                             : 1;
    spent[method] += (relaxation_->work() - before + 1e4) / share;
    if (coordinator_.cutoff() < cutoff) spent[method] *= 0.7;  // what gains gets more
    coordinator_.bound(tree.bound());
    co_await tighten();
  }
  coordinator_.bound(kForbidden);
  co_return {};
}

}  // namespace mva::core::prices
