// The base of the algorithms that sample chains. Between two epochs of sweeps, the blocks add up what each chain
// costs, and the leader decides which chain to keep as the best, which to go on with, and how hot.
#pragma once

#include "algorithms/common/sweeps/anneal_command.hpp"
#include "algorithms/common/sweeps/tree_reduction.hpp"

namespace mva::core {

/// `Self` has, in public,
///
///     void control(const ChainTotals& totals, AnnealCommand& command);   // on the leader
///     Demand after_epoch();                               // may work on, and ends by calling report()
template <class Self, class... Bodies>
class Sampling : public TreeReduction<Self, ChainValues, ChainCosts, Token, ChainTotals, AnnealCommand, Bodies...> {
 public:
  Demand start() final {
    chains_.begin_stage(packs_, earlier_);
    return {Demand::Kind::nothing};
  }

  Demand on(const ChainValues& values, AgentId from) { return receive(values, from); }
  Demand on(const ChainCosts& costs, AgentId from) { return receive(costs, from); }
  Demand on(const Token& token, AgentId from) { return receive(token, from); }

  Demand on(const ChainTotals& totals, AgentId /*from*/) {
    this->gather(totals_, totals);
    return {Demand::Kind::nothing};
  }

  Demand on(const AnnealCommand& command, AgentId /*from*/) {
    follow(command);
    return {Demand::Kind::nothing};
  }

  bool admits(const ChainValues& /*values*/, AgentId /*from*/) const { return !on_totals_; }
  bool admits(const ChainCosts& costs, AgentId /*from*/) const {
    return !on_totals_ && std::ranges::all_of(costs.costs, [](float cost) { return cost > -INFINITY; });
  }
  bool admits(const Token& /*token*/, AgentId /*from*/) const { return on_totals_; }
  bool admits(const ChainTotals& totals, AgentId from) const {
    return this->is_child(from) && count(totals.scores) == chains();
  }
  bool admits(const AnnealCommand& command, AgentId from) const {
    return this->is_parent(from) && reported_ && command.fits(chains(), !best_.empty());
  }

  /// The chains have not moved since they were priced.
  void on_late(const AnnealCommand& command) {
    this->pass_down(command);
    keep(command);
  }

  void decide(const ChainTotals& totals) {
    AnnealCommand command = tracker_.open(totals);
    static_cast<Self&>(*this).control(totals, command);
    tracker_.close(command);
    follow(command);
  }

  Demand act(Supply& /*supply*/) final {
    if (reported_) return {};
    if (const Demand demand = sweep_on(); !chains_.are_done()) return demand;
    return static_cast<Self&>(*this).after_epoch();
  }

  void conclude() final { publish(); }

 protected:
  Sampling(const SweepPlan& sweep_plan, const AgentSetup& setup, Chains& chains)
      : TreeReduction<Self, ChainValues, ChainCosts, Token, ChainTotals, AnnealCommand, Bodies...>(sweep_plan, setup),
        chains_(chains),
        tracker_(setup),
        earlier_(setup.earlier),
        packs_(packs_for(sweep_plan, setup)),
        on_totals_(setup.skeleton.sums != SumForm::none),
        between_parties_(setup.between_parties) {}

  Demand report() {
    reported_ = true;
    ChainTotals totals{chains_.price(), chains_.changed(), {}};
    if (command_.number == 0) totals.ranges = between_parties_ ? chains_.ranges.rounded() : chains_.ranges;
    this->gather(totals_, std::move(totals));
    return {reported_ ? Demand::Kind::wait : Demand::Kind::pause};
  }

  Chains& chains_;
  BestTracker tracker_;
  AnnealCommand command_;
  std::vector<Value> best_;  ///< as Chains::values gives them

 private:
  int chains() const { return packs_ * (on_totals_ ? 1 : moves::kLanes); }

  template <class Body>
  Demand receive(const Body& body, AgentId from) {
    const bool early = chains_.are_done();
    chains_.receive(from, body);
    return {early ? Demand::Kind::wait : Demand::Kind::nothing};
  }

  Demand sweep_on() {
    const bool moved = chains_.advance();
    for (auto& outgoing : chains_.take_outgoing())
      std::visit([&](auto& body) { this->send(outgoing.first, std::move(body)); }, outgoing.second);
    return {moved ? Demand::Kind::nothing : Demand::Kind::wait};
  }

  void keep(const AnnealCommand& command) {
    if (command.best >= 0) best_ = chains_.values(command.best);
    if (command.improves) unpublished_ = command.number;
  }

  void publish() {
    if (unpublished_ == 0) return;
    if (this->leads()) this->mailbox_.announce(unpublished_, tracker_.upper_bound());
    this->mailbox_.keep(unpublished_, chains_.members_values(best_));
    unpublished_ = 0;
  }

  void follow(const AnnealCommand& command) {
    on_late(command);
    command_ = command;
    if (command.publish) publish();
    if (command.over) return this->mailbox_.finish();
    reported_ = false;
    chains_.adapt(command.penalty_rule);
    for (int chain = 0; chain < count(command.parents); ++chain) {
      const int parent = command.parents[chain];
      if (parent != chain) chains_.replace(chain, parent, best_);
    }
    chains_.sample(command.epoch);
    const std::int64_t rounds = std::int64_t{command.epoch.sweeps} * packs_;
    on_totals_ ? this->mailbox_.count_relays_within(Token::kType, rounds)
               : this->mailbox_.count_rounds_within(ChainValues::kType, rounds);
  }

  std::span<const Value> earlier_;
  int packs_;
  bool on_totals_;
  bool between_parties_;
  Gathering<ChainTotals> totals_;
  bool reported_ = false;
  SolutionId unpublished_ = 0;
};

}  // namespace mva::core
