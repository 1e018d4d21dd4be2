// The Generalised Distributed Breakout Algorithm (Okamoto, Zivan and Nahon 2016) over MVA tables.
//
// It is MGM on weighted costs. When neither an agent nor any neighbour can gain, it is in a quasi-local minimum, and
// raises the weights of its violated functions until some change gains again.
#include "algorithms/common/local_search.hpp"
#include "algorithms/gdba/weights.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace gdba {
namespace {

using local::Gain;
using local::Values;

class GdbaAgent : public local::Search<GdbaAgent, Values, Gain> {
 public:
  explicit GdbaAgent(const AgentSetup& setup)
      : Search(setup),
        weights_(setup),
        response_(setup, &random_, [this](int function, Score cost, std::span<const Value> values) {
          return weights_.weigh(function, cost, values);
        }) {}

  using Search::hear;

  Demand after(Every<Values> /*step*/, Supply& supply) {
    if (const Demand rows = response_.find(values_, supply); rows.kind != Demand::Kind::wait) return rows;
    bid({response_.gain()});
    stuck_ = !wins_;
    return {};
  }

  void hear(const Gain& rival, AgentId from) {
    compare_with(rival, from);
    if (Score{} < rival.gain) stuck_ = false;
  }

  Demand after(Every<Gain> /*step*/, Supply& /*supply*/) {
    if (wins_) move_to(response_.choice());
    if (stuck_) {
      weights_.raise(values_, response_.rows());
      mailbox_.checks.add(own_.shared.size());
    }
    return end_round();
  }

 private:
  Weights weights_;
  BestResponse response_;
  bool stuck_ = false;
};

using GdbaPlan = PlanOf<GdbaAgent>;
constexpr Parameter kParameters[]{kIterations, kStopCycle, kModifier, kViolation, kIncreaseMode};

}  // namespace
}  // namespace gdba

extern const AlgorithmKind kGdba{.name = "gdba",
                                 .proves = false,
                                 .accepts_inexact_rows = true,
                                 .parameters = gdba::kParameters,
                                 .plan = gdba::GdbaPlan::without_layout,
                                 .decode_plan = gdba::GdbaPlan::decode,
                                 .counts_checks = true,
                                 .bears_loss = true};

}  // namespace mva::core
