// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) of several chains, in blocks of agents.
//
// In each round every variable gets the chance of a new value, given the latest values of all others. The sweeps and
// their messages are in common/sweeps/; cooling.hpp has all that the leader decides.
#include "algorithms/anneal/cooling.hpp"
#include "algorithms/common/sweeps/population.hpp"
#include "algorithms/common/sweeps/sampling.hpp"
#include "algorithms/common/sweeps/total_chains.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace anneal {
namespace {

Chains& chains_for(const SweepPlan& sweep_plan, const AgentSetup& setup) {
  if (setup.skeleton.sums != SumForm::none) return setup.memory.get<TotalChains>(sweep_plan, setup);
  return setup.memory.get<Population>(sweep_plan, setup);
}

class AnnealAgent : public Sampling<AnnealAgent> {
 public:
  AnnealAgent(const SweepPlan& sweep_plan, const AgentSetup& setup)
      : Sampling(sweep_plan, setup, chains_for(sweep_plan, setup)), setup_(setup) {}

  void control(const ChainTotals& totals, AnnealCommand& command) {
    if (!cooling_) cooling_.emplace(setup_, totals.ranges, chains_.longest_epoch);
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
  return std::make_unique<AnnealPlan>(SweepPlan::of(input, input.skeleton.sums == SumForm::none));
}

}  // namespace
}  // namespace anneal

extern const AlgorithmKind kAnneal{.name = "anneal",
                                   .proves = false,
                                   .accepts_inexact_rows = true,
                                   .parameters = anneal::kParameters,
                                   .plan = anneal::plan,
                                   .decode_plan = anneal::AnnealPlan::decode,
                                   .in_blocks = true,
                                   .on_sums = true};

}  // namespace mva::core
