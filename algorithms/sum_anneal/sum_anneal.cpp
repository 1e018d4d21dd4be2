// Simulated annealing of a problem with sums, on its totals. Each stage reheats the best solution so far.
//
// A token goes round a group's blocks, and carries the totals. Whoever holds it moves its own variables. A move's
// effect on every function is known to its agent, so the token also carries the exact cost. Costs of totals have no
// natural scale, so the leader steers by the share of uphill moves that are taken (after Lam and Delosme 1988).
#include <cmath>

#include "algorithms/common/block_sums.hpp"
#include "algorithms/common/rings.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/sum_anneal/metropolis.hpp"

namespace mva::core {
namespace sum_anneal {
namespace {

using Kind = Demand::Kind;

struct Token {
  static constexpr auto kType = "TOKEN";
  SharedTotals shared_totals;
  RoundStats round;
  double temperature = 1;
  double tolerated = 0;
  SolutionId keep = 0;  ///< the values that this round starts from are the best so far
  bool publish = false;
  bool over = false;
  MVA_FIELDS_TRACED_AS("board, lap, temperature, tolerated, keep, publish, over", shared_totals, round, temperature,
                       tolerated, keep, publish, over)
};

constexpr double kHot = 0.15;  // these two: shares of uphill moves that are taken
constexpr double kCold = 1e-4;
constexpr double kGain = 0.05;  // of the thermostat, in a round
constexpr double kTolerated = 0.3;
constexpr double kStrictFrom = 0.85;
constexpr std::int64_t kFirstCooling = 40;  // rounds
constexpr double kLastStart = 0.08;         // of the time, for a cooling that is not the last
constexpr double kCooledBy = 0.97;

class SumAnnealAgent : public Protocol<SumAnnealAgent, Token> {
 public:
  SumAnnealAgent(const Rings& rings, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        next_(rings.next[setup.subproblem.agent]),
        leader_(rings.leader[setup.subproblem.agent]),
        leads_(leader_ == setup.subproblem.agent),
        block_(*setup.block),
        earlier_(setup.earlier),
        metropolis_(*setup.block, setup.key),
        iterations_(setup.iterations()),
        may_finish_(setup.patience.has_value()),
        upper_bound_(setup.cutoff),
        lower_bound_(setup.lower_bound),
        cooling_rounds_(iterations_ > 0 ? iterations_ : kFirstCooling) {}

  Demand start() override { return {leads_ ? Kind::nothing : Kind::wait}; }

  Demand on(const Token& token, AgentId /*from*/) {
    token_ = token;
    metropolis_.evaluator().load(token_.shared_totals);
    return {Kind::nothing};
  }

  Demand act(Supply& /*supply*/) override {
    if (leads_ && rounds_ > 0) control();
    follow(token_);
    if (token_.over) {
      if (next_ != leader_) send(next_, token_);
      mailbox_.finish();
      return {};
    }
    if (rounds_++ == 0) token_.round.cost += move_to(metropolis_.evaluator(), block_, earlier_);
    metropolis_.sweep(token_.temperature, token_.tolerated, token_.round);
    if (leads_ && next_ == leader_) return {Kind::pause};
    metropolis_.evaluator().store(token_.shared_totals);
    send(next_, token_);
    return {};
  }

  void on_late(const Token& token) {
    if (leads_) return;
    follow(token);
    if (next_ != leader_) send(next_, token);
  }

  void conclude() override { publish(); }

 private:
  void follow(const Token& token) {
    if (token.keep > 0) {
      best_ = original_values(block_, metropolis_.evaluator(),
                              [&](int node) { return metropolis_.evaluator().nodes()[node].value; });
      unpublished_ = token.keep;
    }
    if (token.publish) publish();
  }

  void publish() {
    if (unpublished_ == 0) return;
    if (leads_) mailbox_.announce(unpublished_, upper_bound_);
    mailbox_.keep(std::exchange(unpublished_, 0), best_);
  }

  /// How much of this cooling is over. With a time limit each is five times as long as the last, and then one takes
  /// all the time that is left.
  double cooled() {
    const double now = mailbox_.progress() / kCooledBy;
    if (last_began_) return (now - *last_began_) / std::max(1 - *last_began_, 1e-9);
    const double done = static_cast<double>(rounds_ - began_) / static_cast<double>(cooling_rounds_);
    if (iterations_ > 0 || (done < 1 && now < 3 * kLastStart)) return done;
    began_ = rounds_;
    cooling_rounds_ *= 5;
    if (now >= kLastStart / 2) last_began_ = std::min(now, 0.9);
    return done < 1 ? done : 0;
  }

  void control() {
    const RoundStats round = std::exchange(token_.round, {token_.round.cost});
    const bool better = round.cost.exact() < upper_bound_;
    if (better) upper_bound_ = round.cost.cost;
    token_.keep = better ? rounds_ : 0;
    token_.publish = rounds_ >= next_publishing_ && (better || unpublished_ > 0);
    if (token_.publish) next_publishing_ = rounds_ + std::min<std::int64_t>(rounds_ / 4, 1000);
    const double done = cooled();
    token_.over = upper_bound_ <= lower_bound_ || (done >= 1 && (iterations_ > 0 || may_finish_));
    if (token_.over || rounds_ % 64 == 0) mailbox_.count_rounds(rounds_);

    const double wanted = static_cast<double>(round.uphill) * kHot * std::pow(kCold / kHot, std::min(done, 1.0));
    const double error = std::max((wanted - static_cast<double>(round.accepted)) / std::max(wanted, 1.0), -3.0);
    // Far from the mark, as at the start, it takes long strides.
    const double gain = done < 0.1 && round.accepted == 0 ? 10 * kGain : kGain;
    token_.temperature =
        std::clamp(rounds_ == 1 ? round.least_rise : token_.temperature * std::exp(gain * error), 0.05, 1e19);
    token_.tolerated = kTolerated * std::max(1 - done / kStrictFrom, 0.02);
  }

  AgentId next_;
  AgentId leader_;
  bool leads_;
  const AgentBlock& block_;
  std::span<const Value> earlier_;
  Metropolis metropolis_;
  Token token_;
  std::int64_t rounds_ = 0;
  std::vector<Value> best_;
  SolutionId unpublished_ = 0;

  // On the leader.
  std::int64_t iterations_;
  bool may_finish_;
  Cost upper_bound_;
  Cost lower_bound_;
  std::int64_t next_publishing_ = 0;
  std::int64_t cooling_rounds_;
  std::int64_t began_ = 0;
  std::optional<double> last_began_;
};

using SumAnnealPlan = PlanOf<SumAnnealAgent, Rings>;
constexpr Parameter kParameters[]{kIterations};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<SumAnnealPlan>(Rings::of(input));
}

}  // namespace
}  // namespace sum_anneal

extern const AlgorithmKind kSumAnneal{.name = "sum_anneal",
                                      .proves = false,
                                      .accepts_inexact_rows = true,
                                      .parameters = sum_anneal::kParameters,
                                      .plan = sum_anneal::plan,
                                      .decode_plan = sum_anneal::SumAnnealPlan::decode,
                                      .in_blocks = true,
                                      .internal = true,
                                      .on_sums = true};

}  // namespace mva::core
