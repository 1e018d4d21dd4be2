// Annealing in which hard constraints may be broken, at a penalty that grows while they are.
//
// Each cluster in turn draws among all its moves, by their costs and penalties. A task may so take another's place, and
// that one moves on in its own turn. A chain of precedences, such as a job, also moves as a whole. It needs only the
// functions of its own agents, so blocks can take turns.
#pragma once

#include <cmath>

#include "base/random.hpp"
#include "schedule/clusters.hpp"

namespace mva::core::schedule {

/// The same on all blocks. In units of cost.
struct Heat {
  double temperature = 0;
  double least_penalty = 0;
  double step = 0;  ///< by which a broken constraint's penalty grows in a sweep
  double fade = 1;  ///< the share of any other's that is left
  MVA_FIELDS(temperature, least_penalty, step, fade)
};

/// What coolings go by. Those of several blocks add up.
struct Spread {
  double logarithms = 0;  ///< of how much costs vary
  double terms = 0;
  double lead_of_chains = 0;  ///< the variables that are in one, less the others that have a time
  MVA_FIELDS(logarithms, terms, lead_of_chains)

  void add(const Spread& other) {
    logarithms += other.logarithms, terms += other.terms, lead_of_chains += other.lead_of_chains;
  }
};

class Annealer {
 public:
  Annealer(const Network& network, std::uint64_t key);

  Spread spread() const;
  /// Places the clusters one after another, the most constrained first, each where it costs least beside those before.
  void construct(const Heat& heat);
  /// Keeps `score` up to date, and calls `improved` whenever that is a solution below `to_beat`, which it lowers.
  void sweep(const Heat& heat, Score& score, Cost& to_beat, const std::function<void()>& improved);
  void forget_penalties();
  /// Gives every variable its first value, and returns what its agents count of their cost.
  Score start_again();

  Assignment assignment;

 private:
  /// The amounts that a total's hard limits allow.
  struct Limits {
    int factor = -1;
    Cost least = 0;
    Cost most = 0;
    double unit = 1;  // what a term adds
  };

  void find_limits();
  float penalty_of(int rule, const Heat& heat) const;
  /// What the tables beside the unary ones make of a change.
  double change(int variable, Value value, const Heat& heat);
  void add_tables(const Cluster& cluster, const Heat& heat);
  void weigh_moves(int cluster, const NumberList& numbers, const Heat& heat);
  void move(int cluster, const NumberList& numbers, const Heat& heat);
  /// To the cheapest starts that keep its precedences, under a noise.
  void move_chain(std::span<const ChainLink> chain, NumberList& numbers, const Heat& heat);
  void adapt_penalties(const Heat& heat);

  const Network& network_;
  BlockedMoves blocked_;
  Random random_;
  std::vector<std::vector<ChainLink>> chains_;
  std::vector<Number> usual_gaps_;  // by node: those of its chain, or 0
  std::vector<int> order_;
  std::vector<std::vector<float>> unary_;  // by node and rank
  std::vector<char> in_tables_;            // by node
  std::vector<Limits> limits_;             // by node
  std::vector<char> is_unary_;             // by factor: it is in unary_
  std::vector<int> hard_factors_;
  std::vector<float> rule_penalties_;  // these two beyond the least
  std::vector<float> factor_penalties_;
  std::vector<float> rule_costs_;
  std::vector<float> energies_;  // by the companion's rank, then the main variable's
  std::vector<float> steps_;
  std::vector<std::pair<float, int>> candidates_;
  /// By link and rank: the least energy of the chain so far, with this link no later than that.
  struct Reached {
    float energy;
    int rank;
    int room;
  };
  std::vector<std::vector<Reached>> reached_;
};

/// Ever longer coolings, as whoever leads keeps them. The first only repairs.
class Coolings {
 public:
  explicit Coolings(const Spread& spread)
      : unit_(std::exp(spread.logarithms / std::max(spread.terms, 1.0))), chained_(spread.lead_of_chains > 0) {}

  Heat heat() const;
  bool begins() const { return sweep_ == 0; }
  /// After each sweep. The next cooling takes no more than about `most_sweeps`. Returns whether one has ended.
  bool advance(Score score, double most_sweeps = INFINITY);

 private:
  double unit_;
  bool chained_;
  double sweeps_ = 0;
  double sweep_ = 0;
  double solved_sweeps_ = 0;  // since it has been cold
};

}  // namespace mva::core::schedule
