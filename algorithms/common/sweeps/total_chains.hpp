// A block's part of annealing chains on a problem's totals. A total may join all agents, so a chain is with one block
// at a time: its token takes the shared totals round the ring. Ranks and threads work on different chains.
#pragma once

#include "algorithms/common/sweeps/chains.hpp"
#include "algorithms/common/sweeps/metropolis.hpp"
#include "algorithms/common/sweeps/sweep_plan.hpp"

namespace mva::core {

class TotalChains final : public Chains {
 public:
  TotalChains(const SweepPlan& sweep_plan, const AgentSetup& setup);

  void begin_stage(int packs, std::span<const Value> members) override;
  void replace(int chain, int parent, std::span<const Value> best) override;
  void adapt(const moves::PenaltyRule& penalty_rule) override { tolerated_ = penalty_rule.tolerated; }
  void sample(const Epoch& epoch) override;
  void receive(AgentId from, SweepMessage body) override;
  bool advance() override;
  bool are_done() const override;
  std::vector<std::pair<AgentId, SweepMessage>> take_outgoing() override { return std::exchange(outgoing_, {}); }
  std::vector<Score> price() const override;
  std::int64_t changed() const override;
  std::vector<Value> values(int chain) const override;
  std::vector<Value> members_values(std::span<const Value> values) const override {
    return {values.begin(), values.end()};
  }

 private:
  struct Chain {
    Metropolis sampler;
    Score cost = {};  // what this block has added to it
    int visits = 0;   // in this epoch
  };

  void visit(int chain);

  const AgentBlock& block_;
  Resources& resources_;
  AgentId next_;
  bool leads_;
  bool alone_;
  const Metropolis fresh_;
  std::vector<Chain> chains_;
  std::vector<std::optional<Token>> tokens_;  // by chain, if it is here
  std::vector<std::pair<AgentId, SweepMessage>> outgoing_;
  std::vector<Value> before_;  // of the first chain
  Epoch epoch_;                // without sweeps, one visit gives each chain the values `before_`
  double tolerated_ = 0;
};

}  // namespace mva::core
