// One block's part of annealing's chains, and what blocks tell each other during a sweep. Chains on tables are in
// population.hpp, and those on totals in total_chains.hpp; all that steers them is the same.
#pragma once

#include <variant>

#include "model/sums/evaluator.hpp"
#include "moves/penalties.hpp"

namespace mva::core {

/// For each variable of the route, its value in each chain of the pack, as a byte. Higher bytes follow, if any domain
/// needs them.
struct ChainValues {
  static constexpr auto kType = "VALUE";
  int pack = 0;
  std::vector<std::uint8_t> values;
  MVA_FIELDS(pack, values)
};

/// For each variable of the route that has equivalents, what each value would cost its copy's owner in each chain.
struct ChainCosts {
  static constexpr auto kType = "COSTS";
  int pack = 0;
  std::vector<float> costs;
  MVA_FIELDS(pack, costs)
};

/// Whoever holds a chain's token sweeps that chain.
struct Token {
  static constexpr auto kType = "TOKEN";
  static constexpr bool kSigned = true;
  int chain = 0;
  SharedTotals shared_totals = {};
  std::vector<double> penalties = {};  ///< of those that have bounds
  MVA_FIELDS_TRACED_AS("chain, board, penalties", chain, shared_totals, penalties)
};

using SweepMessage = std::variant<ChainValues, ChainCosts, Token>;

/// Sweeps whose temperature goes evenly from one to the other.
struct Epoch {
  int sweeps = 0;
  float from = 1;
  float to = 1;
  std::uint64_t salt = 0;
  MVA_FIELDS(sweeps, from, to, salt)

  float temperature(int sweep) const {
    const float done = static_cast<float>(sweep + 1) / static_cast<float>(sweeps);
    return from * (1 - done) + to * done;
  }
};

class Chains {
 public:
  virtual ~Chains() = default;

  /// Starts from the members' values, if there are any, with a round that tells the other blocks of them.
  virtual void begin_stage(int packs, std::span<const Value> members) = 0;
  /// `parent` is another chain, or negative for `best`.
  virtual void replace(int chain, int parent, std::span<const Value> best) = 0;
  virtual void adapt(const moves::PenaltyRule& penalty_rule) = 0;
  virtual void sample(const Epoch& epoch) = 0;

  virtual void receive(AgentId from, SweepMessage body) = 0;
  /// Returns whether any chain moved on. The caller sends the messages.
  virtual bool advance() = 0;
  virtual bool are_done() const = 0;
  virtual std::vector<std::pair<AgentId, SweepMessage>> take_outgoing() = 0;

  /// By chain. Those of all blocks add up to what it costs.
  virtual std::vector<Score> price() const = 0;
  /// How many own values of the first chains differ from those before sample().
  virtual std::int64_t changed() const = 0;
  virtual std::vector<Value> values(int chain) const = 0;
  /// Those values as Mailbox::keep takes them.
  virtual std::vector<Value> members_values(std::span<const Value> values) const = 0;

  moves::CostRanges ranges;
  int longest_epoch = 32;  ///< in sweeps, between which it is worth pricing the chains
};

}  // namespace mva::core
