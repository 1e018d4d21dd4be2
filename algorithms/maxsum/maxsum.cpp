// Max-Sum (Farinelli, Rogers, Petcu and Jennings 2008) with damping (Cohen and Zivan 2017), as min-sum.
//
// In each round every variable tells each of its factors what its values cost elsewhere (Q), and every factor answers
// with what they cost there at best (R). Each variable then takes the value that its factors like best. On a tree that
// is the optimum. An agent's MVA table is a factor over its interface variables.
#include <cmath>
#include <numeric>

#include "algorithms/common/joint_domain.hpp"
#include "algorithms/common/rounds.hpp"
#include "algorithms/maxsum/nodes.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace maxsum {
namespace {

using Way = Nodes::Way;
using Senders = Nodes::Senders;

/// All that one agent's nodes have for another's. Without costs, the last ones still hold.
template <Way kWay>
struct Costs {
  static constexpr auto kType = kWay == Way::to_factor ? "Q" : "R";
  std::vector<Cost> costs;
  MVA_FIELDS(costs)
};
using Q = Costs<Way::to_factor>;
using R = Costs<Way::to_variable>;

enum class Start { leafs, leafs_vars, all };
constexpr Parameter kDamping{.key = "damping",
                             .kind = Parameter::Kind::real,
                             .most = 1,
                             .fallback = 0.5,
                             .help = "Share of the last message in the next"};
constexpr Parameter kDampingNodes{.key = "damping_nodes",
                                  .kind = Parameter::Kind::choice,
                                  .choices = "both|vars|factors|none",
                                  .help = "Which nodes damp"};
constexpr Parameter kStability{.key = "stability",
                               .kind = Parameter::Kind::real,
                               .most = 1,
                               .fallback = 0.1,
                               .help = "Costs that change by less than this share are sent every fourth round"};
constexpr Parameter kNoise{.key = "noise",
                           .kind = Parameter::Kind::real,
                           .most = 1e12,
                           .fallback = 0.01,
                           .fallback_text = "0.01, of the costs' last decimal place",
                           .help = "Largest random preference that breaks ties"};
constexpr Parameter kStartMessages{.key = "start_messages",
                                   .kind = Parameter::Kind::choice,
                                   .choices = "leafs|leafs_vars|all",
                                   .help = "Which nodes speak in the first round"};

constexpr int kLongestSilence = 3;  // rounds; so a small change is only late, and a tree is still solved exactly

class MaxSumAgent : public Rounds<MaxSumAgent, Q, R> {
 public:
  MaxSumAgent(const Units& units, const AgentSetup& setup)
      : Rounds(setup),
        setup_(setup),
        units_(units),
        stability_(setup.parameters[kStability]),
        start_(setup.parameters.choice<Start>(kStartMessages)),
        sent_(2 * neighbours_.agents().size()) {}

  /// A small interface is one factor. A large one is the factors of the MVA table.
  Demand prepare(const Supply* supply) {
    const Subproblem& own = setup_.subproblem;
    CostTable table{std::vector<int>(own.local.empty() ? 0 : own.interface_count), {}, {}};
    std::iota(table.scope.begin(), table.scope.end(), 0);
    const JointDomain joint(setup_, table.scope);
    const bool small = joint.variables() == table.scope;
    if (supply == nullptr && !table.scope.empty()) {
      std::vector<Value> values(own.interface_count);
      return small ? joint.ask(values, rows_) : Demand{Demand::Kind::opened};
    }
    std::vector<const CostTable*> local;
    if (supply != nullptr) local.assign(supply->functions.begin(), supply->functions.end());
    if (supply != nullptr && small) {
      table.sizes.assign(own.sizes.begin(), own.sizes.begin() + own.interface_count);
      for (const Score row : supply->rows) table.costs.push_back(row.exact());
      local.push_back(&table);
    }
    const double unit =
        setup_.parameters.has(kNoise) ? static_cast<double>(power_of_ten(setup_.skeleton.scale.decimals)) : 1;
    nodes_.emplace(setup_, neighbours_, local, units_, unit * setup_.parameters[kNoise],
                   Damping{setup_.parameters[kDamping], setup_.parameters.choice<Damping::By>(kDampingNodes)});
    return {};
  }

  void begin_round() {
    if (round() == 0) mailbox_.propose(nodes_->choose());
    nodes_->update_variables(round() == 0 && start_ == Start::leafs ? Senders::leaves : Senders::all);
    send_all<Way::to_factor>();
  }

  template <Way kWay>
  bool expects(Every<Costs<kWay>> /*step*/, int neighbour) const {
    return nodes_->receives(kWay, neighbour) || neighbours_.is_link(neighbour);
  }

  template <Way kWay>
  void hear(const Costs<kWay>& message, AgentId from) {
    if (!message.costs.empty()) nodes_->unpack(kWay, neighbours_.index_of(from), message.costs);
  }

  Demand after(Every<Q> /*step*/, Supply& /*supply*/) {
    nodes_->update_factors(round() == 0 && start_ != Start::all ? Senders::informed : Senders::all);
    send_all<Way::to_variable>();
    return {};
  }

  Demand after(Every<R> /*step*/, Supply& /*supply*/) {
    mailbox_.propose(nodes_->choose());
    return {};
  }

 private:
  struct Sent {
    std::vector<Cost> costs;
    int silence = 0;
  };

  template <Way kWay>
  void send_all() {
    const auto near = [&](Cost a, Cost b) {
      return static_cast<double>(2 * std::abs(a - b)) <= stability_ * static_cast<double>(a + b);
    };
    for (int n = 0; n < count(neighbours_.agents()); ++n) {
      if (neighbours_.is_link(n)) send(neighbours_.agents()[n], Costs<kWay>{});
      if (!nodes_->sends(kWay, n)) continue;
      Sent& last = sent_[2 * n + static_cast<int>(kWay)];
      nodes_->pack(kWay, n, costs_);
      const bool stable = last.silence < kLongestSilence && std::ranges::equal(costs_, last.costs, near);
      last.silence = stable ? last.silence + 1 : 0;
      if (!stable) last.costs.swap(costs_);
      send(neighbours_.agents()[n], stable ? Costs<kWay>{} : Costs<kWay>{last.costs});
    }
  }

  const AgentSetup setup_;
  Units units_;
  double stability_;
  Start start_;
  std::optional<Nodes> nodes_;
  std::vector<Sent> sent_;  // by neighbour and way
  std::vector<Value> rows_;
  std::vector<Cost> costs_;
};

using MaxSumPlan = PlanOf<MaxSumAgent, Units>;
constexpr Parameter kParameters[]{kIterations, kStopCycle, kDamping, kDampingNodes, kStability, kNoise, kStartMessages};

/// The units are as fine as they can be while all allowed costs together stay below half the penalty.
std::unique_ptr<Plan> plan(const PlanInput& input) {
  double total = 1;
  for (const TableSummary& summary : input.workload.summaries) total += std::exp2(summary.cost_bits);
  return std::make_unique<MaxSumPlan>(Units{kPenaltyBits - 2 - std::ilogb(total)});
}

}  // namespace
}  // namespace maxsum

extern const AlgorithmKind kMaxSum{.name = "maxsum",
                                   .proves = false,
                                   .accepts_inexact_rows = true,
                                   .parameters = maxsum::kParameters,
                                   .plan = maxsum::plan,
                                   .decode_plan = maxsum::MaxSumPlan::decode,
                                   .counts_checks = true,
                                   .bears_loss = true};

}  // namespace mva::core
