// A block's part of several annealing chains on tables. Each pack of chains makes its own way through the sweeps, so
// while one waits for another rank, the next has work.
#pragma once

#include "algorithms/common/sweeps/chains.hpp"
#include "algorithms/common/sweeps/sweep_schedule.hpp"
#include "moves/sweeper.hpp"

namespace mva::core {

class Population final : public Chains {
 public:
  static constexpr int kAllPacks = -1;

  Population(const SweepPlan& sweep_plan, const AgentSetup& setup);

  void begin_stage(int packs, std::span<const Value> members) override;
  void replace(int chain, int parent, std::span<const Value> best) override {
    parent < 0 ? assign(chain, best) : assign(chain, values(parent));
  }
  void adapt(const moves::PenaltyRule& penalty_rule) override { penalties_.adapt(packs_, penalty_rule); }
  void sample(const Epoch& epoch) override;
  void receive(AgentId from, SweepMessage body) override;
  bool advance() override;
  bool are_done() const override;
  std::vector<std::pair<AgentId, SweepMessage>> take_outgoing() override;
  std::vector<Score> price() const override;
  std::int64_t changed() const override;
  std::vector<Value> values(int chain) const override;
  std::vector<Value> members_values(std::span<const Value> values) const override {
    return model.members_values(values);
  }

  int size() const { return moves::kLanes * count(packs_); }
  Value& value(int chain, int variable) { return packs_[chain / moves::kLanes][variable][chain % moves::kLanes]; }
  void assign(int chain, std::span<const Value> values);
  /// A round in which nothing moves, but the other blocks hear of all values.
  void tell(int pack);

  const BlockModel& model;

 private:
  struct PackState {
    SweepCursor<SweepMessage> cursor;
    std::vector<moves::Quad> sums;
    std::vector<std::pair<AgentId, SweepMessage>> outgoing;
    bool moved = false;
  };
  /// A copy's sums, as a stretch of PackState::sums.
  struct Slot {
    int first;
    int size;
  };

  int add_slot(int variable);
  void work(int pack, const SweepPhase& phase, int round);
  void draw_class(int pack, int variable, moves::Heat heat);
  SweepMessage wrap(int pack, const SweepPhase& phase, const Route& route) const;
  void unwrap(int pack, const SweepPhase& phase, const Route& route, const SweepMessage& body);

  Resources& resources_;
  const moves::FlatNetwork& network_;
  moves::Rows rows_;
  moves::Sweeper sweeper_;
  moves::Penalties penalties_;
  int value_bytes_;
  SweepSchedule schedule_;
  std::vector<Slot> slots_;
  std::vector<int> slot_of_;  // by own interface variable
  Lists<int> summed_;         // likewise: the slots of all its copies, if it represents any
  std::vector<moves::Pack> packs_;
  std::vector<PackState> pack_states_;
  moves::Pack before_;
  Epoch epoch_;
  std::size_t next_ = 0;  // the pack whose turn it is
  MemoryBudget::Lease lease_;
};

}  // namespace mva::core
