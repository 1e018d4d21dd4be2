// Large neighbourhood search (Shaw 1998; Hoang and others 2018) by exact moves.
//
// Chains set out from the best assignment, are warmed and cooled again, and come back better in some places and worse
// in others. A large move then takes the best of both wherever they differ.
#include "algorithms/common/sweeps/population.hpp"
#include "algorithms/common/sweeps/sampling.hpp"
#include "algorithms/lns/excursions.hpp"
#include "algorithms/lns/large_move.hpp"
#include "algorithms/plan_of.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace lns {
namespace {

using Kind = Demand::Kind;

class LnsAgent : public Sampling<LnsAgent, Restricted, Order, Util, Choices> {
 public:
  LnsAgent(const SweepPlan& sweep_plan, const AgentSetup& setup)
      : Sampling(sweep_plan, setup, setup.memory.get<Population>(sweep_plan, setup)),
        setup_(setup),
        population_(static_cast<Population&>(chains_)),
        move_(population_.model, sweep_plan, setup) {}

  using Sampling::admits;
  using Sampling::decide;
  using Sampling::on;

  void control(const ChainTotals& totals, AnnealCommand& command) {
    if (!excursions_) excursions_.emplace(setup_, totals.ranges);
    if (command.number == 1) penalty_ = 2 * static_cast<double>(totals.ranges.ranges) + 1;
    excursions_->control(totals, tracker_, command);
  }

  Demand on(const Restricted& restricted, AgentId /*from*/) {
    gather(restricted_, restricted);
    return {Kind::nothing};
  }

  void decide(const Restricted& all) {
    Order order = move_.order(all, thresholds.move_entries);
    order.penalty = penalty_;
    on(order, setup_.subproblem.agent);
  }

  Demand on(const Order& order, AgentId /*from*/) {
    pass_down(order);
    move_.eliminate(order);
    phase_ = Phase::eliminating;
    for (const Util& util : std::exchange(early_, {})) move_.hear(util);
    return {Kind::nothing};
  }

  Demand on(const Util& util, AgentId /*from*/) {
    phase_ == Phase::eliminating ? move_.hear(util) : early_.push_back(util);
    return {Kind::nothing};
  }

  Demand on(const Choices& choices, AgentId /*from*/) {
    move_.hear(choices);
    return {Kind::nothing};
  }

  bool admits(const Restricted& restricted, AgentId from) const { return is_child(from) && restricted.is_whole(); }
  bool admits(const Order& order, AgentId from) const {
    return is_parent(from) && phase_ == Phase::planning && move_.admits(order);
  }
  bool admits(const Choices& /*choices*/, AgentId /*from*/) const { return phase_ == Phase::eliminating; }

  /// Each move starts from the result of the one before, which takes the place of the chain that it was made with.
  Demand after_epoch() {
    switch (phase_) {
      case Phase::sampling:
        if (!command_.fuses) return report();
        values_ = best_;
        chain_ = 0;
        return begin_move();
      case Phase::planning:
        return {};
      case Phase::eliminating:
        for (auto& [to, util] : std::exchange(move_.utils, {})) send(to, std::move(util));
        for (auto& [to, choices] : std::exchange(move_.choices, {})) send(to, std::move(choices));
        if (!move_.has_chosen_interface()) return {};
        move_.write_interface(values_);
        population_.assign(chain_, values_);
        population_.tell(chain_ / moves::kLanes);
        phase_ = Phase::telling;
        return {Kind::nothing};
      default:
        values_ = population_.values(chain_);
        move_.write_private(values_);
        population_.assign(chain_, values_);
        if (++chain_ < population_.size()) return begin_move();
        phase_ = Phase::sampling;
        return report();
    }
  }

 private:
  enum class Phase { sampling, planning, eliminating, telling };

  Demand begin_move() {
    Lists<Value>& candidates = move_.candidates;
    candidates.clear();
    for (int variable = 0; variable < count(values_); ++variable, candidates.close()) {
      candidates.items.push_back(values_[variable]);
      if (const Value other = population_.value(chain_, variable); other != values_[variable])
        candidates.items.push_back(other);
    }
    phase_ = Phase::planning;
    gather(restricted_, move_.restrict(thresholds.move_entries));
    return {Kind::nothing};
  }

  const AgentSetup setup_;
  Population& population_;
  LargeMove move_;
  Phase phase_ = Phase::sampling;
  int chain_ = 0;
  std::vector<Value> values_;
  std::vector<Util> early_;
  Gathering<Restricted> restricted_;
  std::optional<Excursions> excursions_;  // these two on the leader
  double penalty_ = 0;
};

using LnsPlan = PlanOf<LnsAgent, SweepPlan>;
constexpr Parameter kParameters[]{kIterations, kStartTemperature, kEndTemperature};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<LnsPlan>(SweepPlan::of(input, true));
}

}  // namespace
}  // namespace lns

extern const AlgorithmKind kLns{.name = "lns",
                                .proves = false,
                                .accepts_inexact_rows = true,
                                .parameters = lns::kParameters,
                                .plan = lns::plan,
                                .decode_plan = lns::LnsPlan::decode,
                                .in_blocks = true};

}  // namespace mva::core
