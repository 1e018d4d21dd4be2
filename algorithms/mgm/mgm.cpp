// Maximum Gain Message (Maheswaran, Pearce and Tambe 2004) over MVA tables.
//
// In each round an agent tells its neighbours its values, works out what its best change would gain, and tells them
// that. It makes the change only if it gains more than each of them. No two agents of a function move at once, so the
// total falls by the sum of the movers' gains, and never rises.
#include "algorithms/common/best_response.hpp"
#include "algorithms/common/rounds.hpp"
#include "algorithms/plan_of.hpp"
#include "base/random.hpp"

namespace mva::core {
namespace mgm {
namespace {

struct Values {
  static constexpr auto kType = "VALUE";
  std::vector<Binding> values;
  MVA_FIELDS(values)
};

struct Gain {
  static constexpr auto kType = "GAIN";
  Score gain;  ///< violations mended, and then cost saved
  MVA_FIELDS(gain)
};

class MgmAgent : public Rounds<MgmAgent, Values, Gain> {
 public:
  explicit MgmAgent(const AgentSetup& setup)
      : Rounds(setup), id_(setup.subproblem.agent), values_(setup.subproblem.sizes.size()), move_(setup.subproblem) {
    Random random(setup.key);
    for (int v = 0; v < setup.subproblem.interface_count; ++v)
      values_[v] = setup.earlier.empty() ? random.below(setup.subproblem.sizes[v]) : setup.earlier[v];
  }

  void begin_round() {
    if (round() == 0) mailbox_.propose(values_);
    if (neighbours_.agents().empty()) make_this_round_the_last();
    for (int n = 0; n < count(neighbours_.agents()); ++n)
      send(neighbours_.agents()[n], Values{neighbours_.bindings_for(n, values_)});
  }

  void hear(const Values& message, AgentId /*from*/) { move_is_stale_ |= neighbours_.take(message.values, values_); }

  Demand after(Every<Values> /*step*/, Supply& supply) {
    if (move_is_stale_) {
      const Demand rows = supply.rows.empty() ? move_.begin(values_) : move_.take(supply.rows);
      if (rows.kind != Demand::Kind::wait) return rows;
    }
    move_is_stale_ = false;
    wins_ = Score{} < move_.gain();
    for (const AgentId neighbour : neighbours_.agents()) send(neighbour, Gain{move_.gain()});
    return {};
  }

  /// Of equal gains, the agent that comes first in the file wins.
  void hear(const Gain& rival, AgentId from) {
    if (from < id_ ? !(rival.gain < move_.gain()) : move_.gain() < rival.gain) wins_ = false;
  }

  Demand after(Every<Gain> /*step*/, Supply& /*supply*/) {
    if (wins_) {
      std::copy(move_.choice().begin(), move_.choice().end(), values_.begin());
      move_is_stale_ = true;
    }
    mailbox_.propose(values_);
    return {};
  }

 private:
  AgentId id_;
  std::vector<Value> values_;  // its own and its neighbours'
  BestResponse move_;
  bool move_is_stale_ = true;
  bool wins_ = false;
};

using MgmPlan = PlanOf<MgmAgent>;
constexpr Parameter kParameters[]{kIterations};

}  // namespace
}  // namespace mgm

extern const AlgorithmKind kMgm{.name = "mgm",
                                .proves = false,
                                .accepts_inexact_rows = true,
                                .parameters = mgm::kParameters,
                                .plan = mgm::MgmPlan::without_layout,
                                .decode_plan = mgm::MgmPlan::decode};

}  // namespace mva::core
