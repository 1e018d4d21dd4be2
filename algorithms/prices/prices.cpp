// Column generation on the MVA table: prices pick the rows that are worth solving, and all agents solve theirs at once.
//
// This file passes the messages. The leader of a group runs the master (search.hpp), whose commands go down the tree
// of blocks (block.hpp), and whose replies are merged on the way up. A sweep goes round their ring instead.
#include "algorithms/common/sweeps/tree_reduction.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/prices/block.hpp"
#include "algorithms/prices/search.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace prices {
namespace {

class PricesAgent
    : public TreeReduction<PricesAgent, Survey, Separate, Compile, Prices, Restrict, Mix, Close, Sweep, SurveyReply,
                           SeparateReply, CompileReply, PricesReply, RestrictReply, MixReply, CloseReply, Keep, End> {
 public:
  PricesAgent(const SweepPlan& layout, const AgentSetup& setup)
      : TreeReduction(layout, setup),
        self_(setup.subproblem.agent),
        next_(layout.next[self_]),
        parent_(layout.parent[self_]),
        block_(setup.memory.get<Block>(layout, setup)),
        search_(leads() ? &setup.memory.get<Search>(setup.key) : nullptr),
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
    } else {
      pass_down(command);
    }
    command_ = command;
    return {Demand::Kind::priced};
  }
  template <class Body>
  requires requires(Body body) { body.merge(body); }
  Demand on(const Body& reply, AgentId /*from*/) {
    if (!ended_) gather(gathering_of<Body>(), reply);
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
  void on_late(const Keep& keep) {
    mailbox_.keep(keep.solution, block_.keep());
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

 private:
  template <class Body>
  Gathering<Body>& gathering_of() {
    return std::get<Gathering<Body>>(gatherings_);
  }
  template <class Body>
  void pass_on(Body reply) {
    gather(gathering_of<Body>(), std::move(reply));
  }
  void pass_on(Sweep token) { next_ == self_ ? decide(token) : send(next_, std::move(token)); }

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
    command_ = *command;
    std::visit([&](const auto& body) { std::is_same_v<decltype(body), const Sweep&> ? void() : pass_down(body); },
               command_);
    return {Demand::Kind::priced};
  }

  AgentId self_;
  AgentId next_;
  AgentId parent_;
  Block& block_;
  Search* search_;  // on the leader
  double turn_;     // the share of the stage's time after which it ends by itself
  Command command_;
  std::optional<Reply> own_reply_;
  std::optional<Reply> answer_;  // of all blocks
  std::tuple<Gathering<SurveyReply>, Gathering<SeparateReply>, Gathering<CompileReply>, Gathering<PricesReply>,
             Gathering<RestrictReply>, Gathering<MixReply>, Gathering<CloseReply>>
      gatherings_;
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
