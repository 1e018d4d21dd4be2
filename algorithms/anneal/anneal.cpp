// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) of several chains, in cohorts.
//
// In each round every variable draws a new value, given the latest values of all others. The sweeps and their messages
// are in common/cohorts/; cooling.hpp has all that the leader decides.
#include "algorithms/anneal/cooling.hpp"
#include "algorithms/common/cohorts/sampling.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace anneal {
namespace {

class AnnealAgent : public Sampling<AnnealAgent> {
 public:
  AnnealAgent(const Roster& roster, const AgentSetup& setup) : Sampling(roster, setup), setup_(setup) {}

  void steer(const Totals& totals, Course& course) {
    if (!cooling_) cooling_.emplace(setup_, totals.scale);
    cooling_->steer(totals, course);
  }

  Demand after_spell() { return report(); }

 private:
  const AgentSetup setup_;
  std::optional<Cooling> cooling_;
};

using AnnealPlan = PlanOf<AnnealAgent, Roster>;
constexpr Parameter kParameters[]{kIterations, kStartTemperature, kEndTemperature};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<AnnealPlan>(Roster::of(input, true));
}

}  // namespace
}  // namespace anneal

extern const AlgorithmKind kAnneal{.name = "anneal",
                                   .proves = false,
                                   .accepts_inexact_rows = true,
                                   .parameters = anneal::kParameters,
                                   .plan = anneal::plan,
                                   .decode_plan = anneal::AnnealPlan::decode,
                                   .in_cohorts = true};

}  // namespace mva::core
