// Column generation on the MVA table: prices pick the rows that are worth solving, and all agents solve theirs at once.
//
// This file passes the messages. The leader of a group runs the master (search.hpp), whose commands go down the tree
// of blocks (block.hpp), and whose replies are merged on the way up. A sweep may go round their ring instead.
#include "algorithms/common/sweeps/tree_reduction.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/prices/block.hpp"
#include "algorithms/prices/search.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace prices {
namespace {

int blocks_in(const SweepPlan& layout, AgentId one) {
  int blocks = 1;
  for (AgentId other = layout.next[one]; other != one; other = layout.next[other]) ++blocks;
  return blocks;
}

bool goes_round(const auto& command) {
  if constexpr (requires { command.chance; }) return command.chance == 0;
  return false;
}

class PricesAgent : public TreeReduction<PricesAgent, Survey, Separate, Compile, Prices, Restrict, Mix, Close, Sweep,
                                         SurveyReply, SeparateReply, CompileReply, PricesReply, RestrictReply, MixReply,
                                         CloseReply, Keep, End, SweepReply, MaskedReply> {
 public:
  PricesAgent(const SweepPlan& layout, const AgentSetup& setup)
      : TreeReduction(layout, setup),
        self_(setup.subproblem.agent),
        next_(layout.next[self_]),
        previous_(layout.previous[self_]),
        parent_(layout.parent[self_]),
        masks_(setup.masks != nullptr),
        block_(setup.memory.get<Block>(layout, setup)),
        search_(leads()
                    ? &setup.memory.get<Search>(setup.key, masks_, setup.between_parties ? blocks_in(layout, self_) : 1,
                                                setup.earlier_prices)
                    : nullptr),
        turn_(setup.patience ? *setup.patience / *setup.seconds : INFINITY) {
    block_.begin_stage(setup.earlier);
    const Cost limit = setup.skeleton.scale.limit;
    if (leads()) search_->coordinator().begin_stage(mailbox_, std::min(setup.cutoff, limit), setup.cutoff < limit);
  }

  Demand start() override { return {leads() ? Demand::Kind::nothing : Demand::Kind::wait}; }

  template <class Body>
  requires std::is_constructible_v<Command, Body> Demand on(const Body& command, AgentId /*from*/) {
    if (ended_) return {};
    if constexpr (std::is_same_v<Body, Sweep>) {
      if (leads()) return decide(command), next_step();
      keep_offer(command.keep);
    }
    return follow(command);
  }
  template <class Body>
  requires requires(Body body) { body.merge(body); }
  Demand on(const Body& reply, AgentId /*from*/) {
    if (!ended_) --unanswered_, gather(gathering_of<Body>(), reply);
    return next_step();
  }
  Demand on(const Keep& keep, AgentId /*from*/) {
    on_late(keep);
    return {};
  }
  Demand on(const End& end, AgentId from) {
    if (ended_) return {};
    if (!leads() && from != parent_) return send(parent_, end), Demand{};
    if (leads() && end.for_good) search_->coordinator().abandon();
    ended_ = true;
    pass_down(end);
    mailbox_.finish();
    return {};
  }
  template <class Body>
  requires std::is_constructible_v<Command, Body>
  bool admits(const Body& command, AgentId from) const {
    if (ended_) return true;
    if (!goes_round(command)) return is_parent(from) && unanswered_ == 0 && block_.admits(command);
    return !masks_ && from == previous_ && (!leads() || awaits<Sweep>()) && block_.admits(command);
  }
  template <class Body>
  requires requires(Body body) { body.merge(body); }
  bool admits(const Body& reply, AgentId from) const {
    if (ended_) return true;
    if (!is_child(from) || unanswered_ == 0) return false;
    const auto is_asked_by = []<class Asked>(const Asked& /*command*/) {
      return std::is_same_v<Body, std::conditional_t<std::is_same_v<Asked, Sweep>, SweepReply, typename Asked::Reply>>;
    };
    if constexpr (std::is_same_v<Body, MaskedReply>) {
      return is_masked();
    } else {
      return !is_masked() && std::visit(is_asked_by, command_) && fits(reply, block_.extent());
    }
  }
  bool admits(const Keep& /*keep*/, AgentId from) const { return is_parent(from); }

  void on_late(const Keep& keep) {
    keep_offer(keep.solution);
    pass_down(keep);
  }

  void solve_priced() override {
    attempt(
        [&] { own_reply_ = std::visit([&](const auto& command) { return Reply(block_.answer(command)); }, command_); });
    std::visit(
        [&]<class Body>(const Body& /*command*/) {
          mailbox_.count_relays_within(Body::kType, 1);
          if (!std::is_same_v<Body, Sweep>) mailbox_.count_relays_within(Body::Reply::kType, 1);
        },
        command_);
  }

  Demand act(Supply& /*supply*/) override {
    if (ended_) return {};
    if (failed_) return on(End{true}, self_);
    if (!own_reply_) return lead();
    std::visit([&](auto&& reply) { pass_on(std::forward<decltype(reply)>(reply)); }, *std::exchange(own_reply_, {}));
    return next_step();
  }

  void conclude() override {
    if (leads()) search_->report_prices();
  }

  template <class Body>
  void decide(const Body& all) {
    answer_ = all;
  }
  void decide(const SweepReply& all) {
    Sweep token = std::get<Sweep>(command_);
    std::tie(token.offer, token.work) = std::tie(all.offer, all.work);
    answer_ = std::move(token);
  }
  void decide(const MaskedReply& all) {
    std::visit(
        [&]<class Body>(const Body& command) {
          Masking masking = block_.masking(std::is_same_v<Body, Restrict>);
          if constexpr (requires { masking.unmask(command, all); }) {
            const auto reply = masking.unmask(command, all);
            wire::expect(fits(reply, block_.extent()));
            decide(reply);
          }
        },
        command_);
  }

 private:
  void keep_offer(SolutionId solution) {
    if (solution <= kept_) return;
    wire::expect(block_.has_offer());
    mailbox_.keep(kept_ = solution, block_.keep());
  }

  /// The first two replies hold only what the agreement says.
  bool is_masked() const {
    return masks_ && !std::holds_alternative<Survey>(command_) && !std::holds_alternative<Separate>(command_);
  }
  template <class Body>
  bool awaits() const {
    const Command* command = search_->coordinator().command();
    return !answer_ && command != nullptr && std::holds_alternative<Body>(*command) &&
           goes_round(std::get<Body>(*command));
  }

  template <class Body>
  Demand follow(const Body& command) {
    if (!goes_round(command)) pass_down(command), unanswered_ = children();
    command_ = command;
    return {Demand::Kind::priced};
  }

  template <class Body>
  Gathering<Body>& gathering_of() {
    return std::get<Gathering<Body>>(gatherings_);
  }
  template <class Body>
  void pass_on(Body reply) {
    if constexpr (requires(Masking masking) { masking.mask(reply); }) {
      if (masks_) return pass_on(block_.masking(std::is_same_v<Body, RestrictReply>).mask(reply));
    }
    gather(gathering_of<Body>(), std::move(reply));
  }
  void pass_on(Sweep token) {
    if (!goes_round(token)) return pass_on(SweepReply{std::move(token.offer), token.work});
    next_ == self_ ? decide(token) : send(next_, std::move(token));
  }

  Demand next_step() const { return {answer_ ? Demand::Kind::pause : Demand::Kind::wait}; }

  /// In a turn of `auto`, what cannot be done is left to the other engines.
  template <class Work>
  void attempt(Work&& work) {
    try {
      work();
    } catch (const RunError&) {
      if (std::isinf(turn_)) throw;
      failed_ = true;
    }
  }

  /// Gives the master its answer, and sends its next command.
  Demand lead() {
    if (answer_) attempt([&] { search_->resume(*std::exchange(answer_, {})); });
    if (const std::optional<SolutionId> solution = search_->coordinator().take_solution()) on_late(Keep{*solution});
    const Command* command = search_->coordinator().command();
    if (command == nullptr || failed_ || mailbox_.progress() >= turn_) return on(End{failed_}, self_);
    const Demand demand = std::visit([&](const auto& body) { return follow(body); }, *command);
    if (auto* token = std::get_if<Sweep>(&command_)) token->keep = kept_;
    return demand;
  }

  AgentId self_;
  AgentId next_;
  AgentId previous_;
  AgentId parent_;
  bool masks_;
  Block& block_;
  Search* search_;  // on the leader
  double turn_;     // the share of the stage's time after which it ends by itself
  Command command_;
  std::optional<Reply> own_reply_;
  std::optional<Reply> answer_;  // of all blocks
  std::tuple<Gathering<SurveyReply>, Gathering<SeparateReply>, Gathering<CompileReply>, Gathering<PricesReply>,
             Gathering<RestrictReply>, Gathering<MixReply>, Gathering<CloseReply>, Gathering<SweepReply>,
             Gathering<MaskedReply>>
      gatherings_;
  SolutionId kept_ = 0;
  int unanswered_ = 0;  // children
  bool failed_ = false;
  bool ended_ = false;
};

using PricesPlan = PlanOf<PricesAgent, SweepPlan>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<PricesPlan>(SweepPlan::of(input, false));
}

}  // namespace
}  // namespace prices

extern const AlgorithmKind kPrices{.name = "prices",
                                   .proves = true,
                                   .accepts_inexact_rows = true,
                                   .parameters = {},
                                   .plan = prices::plan,
                                   .decode_plan = prices::PricesPlan::decode,
                                   .in_blocks = true,
                                   .on_sums = true,
                                   .unpresolved = true};

}  // namespace mva::core
