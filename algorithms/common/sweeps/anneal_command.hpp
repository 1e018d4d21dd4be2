// Annealing's messages between epochs: blocks of agents report what each chain costs, and their leader answers with the
// next temperatures. Its BestTracker says which chain to keep.
#pragma once

#include "algorithms/common/sweeps/chains.hpp"
#include "algorithms/common/sweeps/sweep_plan.hpp"

namespace mva::core {

struct ChainTotals {
  static constexpr auto kType = "TOTALS";
  std::vector<Score> scores;  ///< by chain
  std::int64_t changed = 0;   ///< see Chains
  moves::CostRanges ranges;   ///< in the first of a stage
  MVA_FIELDS_TRACED_AS("scores, stirred, scale", scores, changed, ranges)

  void merge(const ChainTotals& other);
};

struct AnnealCommand {
  static constexpr auto kType = "COURSE";
  static constexpr int kBest = -1;

  SolutionId number = 0;
  int best = -1;          ///< this chain is the best of the stage from now on
  bool improves = false;  ///< and a better solution than any before
  bool publish = false;
  bool over = false;
  std::vector<int> parents;  ///< by chain: kBest, or a chain that is its own parent. Empty if all go on as they are
  moves::PenaltyRule penalty_rule;
  Epoch epoch;
  bool fuses = false;  ///< large moves follow the epoch
  MVA_FIELDS_TRACED_AS("number, best, is_record, publish, over, parents, leniency, spell, fuses", number, best,
                       improves, publish, over, parents, penalty_rule, epoch, fuses)

  /// Whether a block with so many chains can follow it.
  bool fits(int chains, bool has_best) const;
};

/// Of four chains each, or on totals of one. With a number of iterations it never depends on the ranks or threads.
int packs_for(const SweepPlan& sweep_plan, const AgentSetup& setup);

class BestTracker {
 public:
  explicit BestTracker(const AgentSetup& setup)
      : key_(setup.key), upper_bound_(setup.cutoff), lower_bound_(setup.lower_bound) {}

  /// A command that keeps the best chain.
  AnnealCommand open(const ChainTotals& totals);
  /// Once its epoch is set.
  void close(AnnealCommand& command);

  /// Gives up the best chain, once this command has published it.
  void start_over(AnnealCommand& command);

  Score best() const { return best_; }
  /// The cost of the best solution.
  Cost upper_bound() const { return upper_bound_; }
  /// The best chain meets the bound.
  bool is_done() const { return upper_bound_ <= lower_bound_; }

 private:
  std::uint64_t key_;
  SolutionId commands_ = 0;
  Score best_{INT64_MAX, 0};
  Cost upper_bound_;
  Cost lower_bound_;
  bool unpublished_ = false;
  double sweeps_ = 0;
  double next_publishing_ = 0;
};

}  // namespace mva::core
