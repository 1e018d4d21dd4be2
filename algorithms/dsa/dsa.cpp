// The Distributed Stochastic Algorithm (Zhang, Wang, Xing and Wittenburg 2005) over MVA tables.
//
// In each round an agent tells its neighbours its values, and then with some probability makes its best change. If
// nothing gains, variant A stays. B steps to values that cost the same if it is in conflict, and C in any case.
#include "algorithms/common/best_response.hpp"
#include "algorithms/common/local_search.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace dsa {
namespace {

using local::Values;

enum class Variant { a, b, c };
enum class Mode { fixed, arity };
constexpr Parameter kVariant{.key = "variant",
                             .kind = Parameter::Kind::choice,
                             .choices = "A|B|C",
                             .fallback = 1,
                             .help = "Move without gain never, when in conflict, or always"};
constexpr Parameter kProbability{.key = "probability",
                                 .kind = Parameter::Kind::real,
                                 .most = 1,
                                 .fallback = 0.7,
                                 .help = "Chance that an agent moves in a round"};
constexpr Parameter kMode{.key = "p_mode",
                          .kind = Parameter::Kind::choice,
                          .choices = "fixed|arity",
                          .help = "With arity, that chance is 1.2 over the other variables in its functions"};

double probability_for(const AgentSetup& setup) {
  if (setup.parameters.choice<Mode>(kMode) == Mode::fixed) return setup.parameters[kProbability];
  const Subproblem& own = setup.subproblem;
  double others = 0;
  for (const CostTable& function : own.shared)
    others += static_cast<double>(std::ranges::count_if(function.scope, [&](int v) { return v >= own.own_count; }));
  return 1.2 / std::max(others, 1.0);
}

class DsaAgent : public local::Search<DsaAgent, Values> {
 public:
  explicit DsaAgent(const AgentSetup& setup)
      : Search(setup),
        variant_(setup.parameters.choice<Variant>(kVariant)),
        probability_(probability_for(setup)),
        response_(setup, &random_) {
    for (const CostTable& function : own_.shared) least_.push_back(function.least());
  }

  Demand after(Every<Values> /*step*/, Supply& supply) {
    // The coin comes first, to save the work. With the same values as before, staying is still the answer.
    if (supply.rows.empty() && (random_.unit() >= probability_ || !changed_)) return end_round();
    if (const Demand rows = response_.find(values_, supply); rows.kind != Demand::Kind::wait) return rows;
    changed_ = false;
    if (Score{} < response_.gain()) {
      move_to(response_.choice());
    } else if (!response_.sidestep().empty() && (variant_ == Variant::c || (variant_ == Variant::b && in_conflict()))) {
      move_to(response_.sidestep());
    }
    return end_round();
  }

 private:
  /// Some function costs more than it could.
  bool in_conflict() const {
    for (std::size_t f = 0; f < least_.size(); ++f) {
      mailbox_.checks.add(1);
      if (own_.shared[f].at(values_) > least_[f]) return true;
    }
    return response_.rows().least < response_.rows().present;
  }

  Variant variant_;
  double probability_;
  std::vector<Cost> least_;  // by shared function
  BestResponse response_;
};

using DsaPlan = PlanOf<DsaAgent>;
constexpr Parameter kParameters[]{kIterations, kStopCycle, kVariant, kProbability, kMode};

}  // namespace
}  // namespace dsa

extern const AlgorithmKind kDsa{.name = "dsa",
                                .proves = false,
                                .accepts_inexact_rows = true,
                                .parameters = dsa::kParameters,
                                .plan = dsa::DsaPlan::without_layout,
                                .decode_plan = dsa::DsaPlan::decode,
                                .counts_checks = true,
                                .bears_loss = true};

}  // namespace mva::core
