// Maximum Gain Message (Maheswaran, Pearce and Tambe 2004) over MVA tables.
//
// In each round an agent tells its neighbours its values, works out what its best change would gain, and tells them
// that. It makes the change only if it gains more than each of them. No two agents of a function move at once, so the
// total falls by the sum of the movers' gains, and never rises.
#include "algorithms/common/best_response.hpp"
#include "algorithms/common/local_search.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace mgm {
namespace {

using local::Gain;
using local::Values;

enum class BreakMode { lexic, random };
constexpr Parameter kBreakMode{.key = "break_mode",
                               .kind = Parameter::Kind::choice,
                               .choices = "lexic|random",
                               .help = "Who wins at equal gains: the agent that is first in the file, or any"};

class MgmAgent : public local::Search<MgmAgent, Values, Gain> {
 public:
  explicit MgmAgent(const AgentSetup& setup)
      : Search(setup), break_mode_(setup.parameters.choice<BreakMode>(kBreakMode)), response_(setup) {}

  using Search::hear;

  Demand after(Every<Values> /*step*/, Supply& supply) {
    if (changed_) {
      if (const Demand rows = response_.find(values_, supply); rows.kind != Demand::Kind::wait) return rows;
    }
    changed_ = false;
    bid({response_.gain(), break_mode_ == BreakMode::random ? random_.next() : 0});
    return {};
  }

  void hear(const Gain& rival, AgentId from) { compare_with(rival, from); }

  Demand after(Every<Gain> /*step*/, Supply& /*supply*/) {
    if (wins_) move_to(response_.choice());
    return end_round();
  }

 private:
  BreakMode break_mode_;
  BestResponse response_;
};

using MgmPlan = PlanOf<MgmAgent>;
constexpr Parameter kParameters[]{kIterations, kStopCycle, kBreakMode};

}  // namespace
}  // namespace mgm

extern const AlgorithmKind kMgm{.name = "mgm",
                                .proves = false,
                                .accepts_inexact_rows = true,
                                .parameters = mgm::kParameters,
                                .plan = mgm::MgmPlan::without_layout,
                                .decode_plan = mgm::MgmPlan::decode,
                                .counts_checks = true,
                                .bears_loss = true};

}  // namespace mva::core
