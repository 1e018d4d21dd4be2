// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) of several chains, in blocks of agents.
//
// In each round every variable draws a new value, given the latest values of all others. The sweeps and their messages
// are in common/sweeps/; cooling.hpp has all that the leader decides.
#include "algorithms/anneal/cooling.hpp"
#include "algorithms/common/sweeps/sampling.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace anneal {
namespace {

class AnnealAgent : public Sampling<AnnealAgent> {
 public:
  AnnealAgent(const SweepPlan& sweep_plan, const AgentSetup& setup) : Sampling(sweep_plan, setup), setup_(setup) {}

  void control(const ChainTotals& totals, AnnealCommand& command) {
    if (!cooling_) cooling_.emplace(setup_, totals.ranges);
    cooling_->control(totals, command);
  }

  Demand after_epoch() { return report(); }

 private:
  const AgentSetup setup_;
  std::optional<Cooling> cooling_;
};

using AnnealPlan = PlanOf<AnnealAgent, SweepPlan>;
constexpr Parameter kParameters[]{kIterations, kStartTemperature, kEndTemperature};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<AnnealPlan>(SweepPlan::of(input, true));
}

}  // namespace
}  // namespace anneal

extern const AlgorithmKind kAnneal{.name = "anneal",
                                   .proves = false,
                                   .accepts_inexact_rows = true,
                                   .parameters = anneal::kParameters,
                                   .plan = anneal::plan,
                                   .decode_plan = anneal::AnnealPlan::decode,
                                   .in_blocks = true};

}  // namespace mva::core
