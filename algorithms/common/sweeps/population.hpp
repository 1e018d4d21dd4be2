// A block's part of several annealing chains. Each pack of chains makes its own way through the sweeps, so while one
// waits for another rank, the next has work.
#pragma once

#include <variant>

#include "algorithms/common/sweeps/sweep_schedule.hpp"
#include "moves/penalties.hpp"
#include "moves/sweeper.hpp"

namespace mva::core {

/// For each variable of the route, its value in each chain of the pack, as a byte. Higher bytes follow, if any domain
/// needs them.
struct ChainValues {
  static constexpr auto kType = "VALUE";
  int pack = 0;
  std::vector<std::uint8_t> values;
  MVA_FIELDS(pack, values)
};

/// For each variable with equivalents of the route, what each value would cost its copy's owner in each chain.
struct ChainCosts {
  static constexpr auto kType = "COSTS";
  int pack = 0;
  std::vector<float> costs;
  MVA_FIELDS(pack, costs)
};

/// Sweeps whose temperature goes evenly from one to the other.
struct Epoch {
  int sweeps = 0;
  float from = 1;
  float to = 1;
  std::uint64_t salt = 0;
  MVA_FIELDS(sweeps, from, to, salt)
};

class Population {
 public:
  using SweepMessage = std::variant<ChainValues, ChainCosts>;
  static constexpr int kAllPacks = -1;

  Population(const SweepPlan& sweep_plan, const AgentSetup& setup);

  /// Forgets where the packs were on their way. New ones have all values at 0.
  void begin_stage(int packs);
  int size() const { return moves::kLanes * count(packs_); }
  Value& value(int chain, int variable) { return packs_[chain / moves::kLanes][variable][chain % moves::kLanes]; }
  std::vector<Value> values(int chain) const;
  void assign(int chain, std::span<const Value> values);
  void load(int chain, std::span<const Value> members) {
    model.load(members, packs_[chain / moves::kLanes], chain % moves::kLanes);
  }

  void sample(const Epoch& epoch);
  /// A round in which nothing moves, but the other blocks hear of all values.
  void tell(int pack);
  void receive(AgentId from, SweepMessage body);
  /// Returns whether any pack moved on. The caller sends the messages.
  bool advance();
  bool are_done() const;
  std::vector<std::pair<AgentId, SweepMessage>> take_outgoing();

  /// By chain, of the functions that this block counts.
  std::vector<Score> price() const;
  /// How many own values of the first pack differ from those before sample().
  std::int64_t changed() const;
  void adapt(const moves::PenaltyRule& penalty_rule) { penalties_.adapt(packs_, penalty_rule); }

  const BlockModel& model;
  const moves::CostRanges ranges = moves::CostRanges::of(model.network);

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
