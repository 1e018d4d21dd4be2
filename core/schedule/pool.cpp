#include "schedule/pool.hpp"

#include <cmath>

#include "base/thresholds.hpp"
#include "schedule/annealer.hpp"

namespace mva::core::schedule {
namespace {

class AnnealingEngine final : public ScheduleEngine {
 public:
  explicit AnnealingEngine(const Setup& setup)
      : ScheduleEngine(setup), annealer_(network_, setup.key), coolings_(annealer_.spread()) {
    annealer_.construct(coolings_.heat());
  }

  double share(const PortfolioState& /*state*/) const override { return success(0.5); }

 private:
  Cost work() override {
    do {
      Cost to_beat = incumbent_.cost();
      std::optional<std::vector<Value>> best;
      if (coolings_.begins()) annealer_.forget_penalties();
      annealer_.sweep(coolings_.heat(), score_, to_beat, [&] { best = annealer_.assignment.values(); });
      if (best) incumbent_.offer(*best);
      coolings_.advance(score_);
    } while (has_time() && incumbent_.cost() > 0);
    return 0;
  }

  Annealer annealer_;
  Coolings coolings_;
  Score score_;
};

}  // namespace

Cost Incumbent::offer(std::span<const Value> values) {
  assignment_.set_all(values);
  const Cost cost = (score_ += assignment_.settle()).exact();
  if (cost <= cost_) std::tie(cost_, values_, has_solution_) = std::tuple(cost, assignment_.values(), true);
  return cost;
}

StepResult ScheduleEngine::step(double seconds) {
  watch_.lap();
  seconds_ = seconds;
  const Cost before = incumbent_.cost();
  const Cost bound = work();
  spent_ += watch_.seconds();
  if (incumbent_.cost() < before) last_gain_ = spent_;
  return {std::max(watch_.seconds(), seconds), std::min(bound, incumbent_.cost()), incumbent_.cost(), has_solution()};
}

bool has_many_precedences(const Network& network) {
  return 4 * std::ranges::count_if(network.clauses, is_precedence) >=
         std::max<std::ptrdiff_t>(std::ranges::count(network.timed, true), 1);
}

Pool::Pool(const Network& network, Cost cutoff, const Stop& stop, double bytes, std::uint64_t key)
    : incumbent(network, cutoff),
      portfolio_(
          [this] {
            return std::clamp(portfolio_.state().seconds / 8, thresholds.schedule_turn, 40 * thresholds.schedule_turn);
          },
          1e-9) {
  const ScheduleEngine::Setup setup{incumbent, stop, bytes / 2, key};
  const int engines = static_cast<int>(thresholds.schedule_engines);
  int bit = 1;
  for (const auto make : {annealing_engine, list_engine, linear_engine, sat_engine}) {
    if ((engines & std::exchange(bit, 2 * bit)) != 0) portfolio_.add(make(setup));
  }
}

Cost Pool::bound() const {
  const Cost bound = portfolio_.state().lower_bound;
  return bound < incumbent.cost() ? bound : incumbent.has_cutoff() ? incumbent.cost() : kForbidden;
}

std::unique_ptr<Engine> annealing_engine(const ScheduleEngine::Setup& setup) {
  return std::make_unique<AnnealingEngine>(setup);
}

}  // namespace mva::core::schedule
