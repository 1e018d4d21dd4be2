// MGM-2 (Maheswaran, Pearce and Tambe 2004) over MVA tables: MGM in which two neighbours may move together.
//
// In each round some agents offer a joint move to one neighbour each. An agent that made no offer accepts the best that
// it gets, if that beats moving alone. All then tell their gains, and a pair moves only if both beat all their other
// neighbours. So no function is changed by two separate moves, and the total never rises.
#include "algorithms/common/best_response.hpp"
#include "algorithms/common/local_search.hpp"
#include "algorithms/mgm2/joint_move.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace mgm2 {
namespace {

using local::Gain;

/// The paper's agents share a clock, and so can tell that no offer is coming. Ours are told beforehand.
struct Values {
  static constexpr auto kType = "VALUE";
  std::vector<Binding> values;
  bool offer_follows = false;
  MVA_FIELDS(values, offer_follows)
};

struct Reply {
  static constexpr auto kType = "REPLY";
  bool accepted = false;
  int tuple = 0;  ///< of the offer
  Score gain = {};
  MVA_FIELDS(accepted, tuple, gain)
};

struct Confirm {
  static constexpr auto kType = "CONFIRM";
  bool go = false;
  MVA_FIELDS(go)
};

enum class Favor { unilateral, no, coordinated };
constexpr Parameter kThreshold{.key = "threshold",
                               .kind = Parameter::Kind::real,
                               .most = 1,
                               .fallback = 0.5,
                               .help = "Chance that an agent makes an offer in a round"};
constexpr Parameter kFavor{.key = "favor",
                           .kind = Parameter::Kind::choice,
                           .choices = "unilateral|no|coordinated",
                           .help = "Which move wins at equal gains"};

class Mgm2Agent : public local::Search<Mgm2Agent, Values, Offer, Reply, Gain, Confirm> {
 public:
  explicit Mgm2Agent(const AgentSetup& setup)
      : Search(setup),
        setup_(setup),
        threshold_(setup.parameters[kThreshold]),
        favor_(setup.parameters.choice<Favor>(kFavor)),
        alone_(setup),
        offers_(neighbours_.agents().size()) {}

  void begin_round() {
    const std::vector<AgentId>& agents = neighbours_.agents();
    offered_to_ = !agents.empty() && random_.unit() < threshold_ ? random_.below(count(agents)) : kNobody;
    partner_ = kNobody;
    Search::begin_round();
  }

  Values values_for(int neighbour) const {
    return {neighbours_.bindings_for(neighbour, values_), neighbour == offered_to_};
  }

  void hear(const Values& message, AgentId from) {
    Search::hear(message, from);
    offers_[neighbours_.index_of(from)] = message.offer_follows ? std::optional(Offer{}) : std::nullopt;
  }

  Demand after(Every<Values> /*step*/, Supply& supply) {
    if (changed_) {
      if (const Demand rows = alone_.find(values_, supply); rows.kind != Demand::Kind::wait) return rows;
      changed_ = false;
      supply.rows.clear();
    }
    gain_ = alone_.gain();
    next_offer_ = 0;
    if (offered_to_ == kNobody) return {};
    if (supply.rows.empty()) return ask_for_move_with(offered_to_);
    move_->take(supply.rows);
    send(neighbours_.agents()[offered_to_], move_->offer());
    return {};
  }

  bool expects(Every<Offer> /*step*/, int neighbour) const { return offers_[neighbour].has_value(); }
  void hear(const Offer& offer, AgentId from) { offers_[neighbours_.index_of(from)] = offer; }

  Demand after(Every<Offer> /*step*/, Supply& supply) {
    if (!supply.rows.empty()) consider(next_offer_++, supply.rows);
    for (; offered_to_ == kNobody && next_offer_ < count(offers_); ++next_offer_) {
      if (offers_[next_offer_]) return ask_for_move_with(next_offer_);
    }
    for (int n = 0; n < count(offers_); ++n) {
      if (offers_[n]) send(neighbours_.agents()[n], n == partner_ ? Reply{true, their_tuple_, gain_} : Reply{});
    }
    return {};
  }

  bool expects(Every<Reply> /*step*/, int neighbour) const { return neighbour == offered_to_; }
  void hear(const Reply& reply, AgentId /*from*/) {
    if (reply.accepted) commit(offered_to_, reply.tuple, reply.gain);
  }

  Demand after(Every<Reply> /*step*/, Supply& /*supply*/) {
    bid({gain_});
    return {};
  }

  void hear(const Gain& rival, AgentId from) {
    if (neighbours_.index_of(from) != partner_) compare_with(rival, from);
  }

  Demand after(Every<Gain> /*step*/, Supply& /*supply*/) {
    if (partner_ != kNobody) send(neighbours_.agents()[partner_], Confirm{wins_});
    return {};
  }

  bool expects(Every<Confirm> /*step*/, int neighbour) const { return neighbour == partner_; }
  void hear(const Confirm& confirm, AgentId /*from*/) { wins_ = wins_ && confirm.go; }

  Demand after(Every<Confirm> /*step*/, Supply& /*supply*/) {
    if (wins_) move_to(partner_ == kNobody ? alone_.choice() : together_);
    return end_round();
  }

 private:
  static constexpr int kNobody = -1;

  Demand ask_for_move_with(int neighbour) {
    return move_.emplace(setup_, neighbours_, neighbours_.agents()[neighbour], random_).ask(values_);
  }

  void consider(int neighbour, std::span<const Score> rows) {
    move_->take(rows);
    const JointMove::Deal deal = move_->join(*offers_[neighbour]);
    if (deal.gain < gain_ || !(Score{} < deal.gain)) return;
    if (!(gain_ < deal.gain) &&
        (partner_ != kNobody || favor_ == Favor::unilateral || (favor_ == Favor::no && random_.below(2) == 0)))
      return;
    commit(neighbour, deal.own, deal.gain);
    their_tuple_ = deal.theirs;
  }

  void commit(int neighbour, int tuple, Score gain) {
    partner_ = neighbour;
    together_.assign(move_->choice(tuple).begin(), move_->choice(tuple).end());
    gain_ = gain;
  }

  const AgentSetup setup_;
  double threshold_;
  Favor favor_;
  BestResponse alone_;

  // Of this round. Agents are numbered as neighbours.
  int offered_to_ = kNobody;
  std::vector<std::optional<Offer>> offers_;
  int next_offer_ = 0;
  std::optional<JointMove> move_;
  int partner_ = kNobody;
  std::vector<Value> together_;  // its interface values in the joint move
  int their_tuple_ = 0;
  Score gain_;
};

using Mgm2Plan = PlanOf<Mgm2Agent>;
constexpr Parameter kParameters[]{kIterations, kStopCycle, kThreshold, kFavor};

}  // namespace
}  // namespace mgm2

extern const AlgorithmKind kMgm2{.name = "mgm2",
                                 .proves = false,
                                 .accepts_inexact_rows = true,
                                 .parameters = mgm2::kParameters,
                                 .plan = mgm2::Mgm2Plan::without_layout,
                                 .decode_plan = mgm2::Mgm2Plan::decode,
                                 .counts_checks = true};

}  // namespace mva::core
