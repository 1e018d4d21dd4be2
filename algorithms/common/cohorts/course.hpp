// What sampling cohorts report to their leader, what it answers, and the part of its answer that is about the best
// chain.
#pragma once

#include "algorithms/common/cohorts/population.hpp"

namespace mva::core {

struct Totals {
  static constexpr auto kType = "TOTALS";
  std::vector<Score> scores;  ///< by chain
  std::int64_t stirred = 0;   ///< see Population
  moves::Scale scale;         ///< in the first of a stage
  MVA_FIELDS(scores, stirred, scale)

  void merge(const Totals& other);
};

struct Course {
  static constexpr auto kType = "COURSE";
  static constexpr int kBest = -1;

  SolutionId number = 0;
  int best = -1;           ///< this chain is the best of the stage from now on
  bool is_record = false;  ///< and a better solution than any before
  bool publish = false;
  bool over = false;
  std::vector<int> parents;  ///< by chain: kBest, or a chain that is its own parent. Empty if all go on as they are
  moves::Leniency leniency;
  Spell spell;
  bool fuses = false;  ///< large moves follow the spell
  MVA_FIELDS(number, best, is_record, publish, over, parents, leniency, spell, fuses)
};

/// With a number of iterations it never depends on the ranks or threads.
int packs_for(const Roster& roster, const AgentSetup& setup);

class Referee {
 public:
  explicit Referee(const AgentSetup& setup) : key_(setup.key), record_(setup.cutoff), floor_(setup.floor) {}

  /// A course that keeps the best chain.
  Course open(const Totals& totals);
  /// Once its spell is set.
  void close(Course& course);

  /// Gives up the best chain, once this course has published it.
  void start_over(Course& course);

  Score best() const { return best_; }
  /// The cost of the best solution.
  Cost record() const { return record_; }
  /// The best chain meets the bound.
  bool is_done() const { return record_ <= floor_; }

 private:
  std::uint64_t key_;
  SolutionId courses_ = 0;
  Score best_{INT64_MAX, 0};
  Cost record_;
  Cost floor_;
  bool unpublished_ = false;
  double sweeps_ = 0;
  double next_publishing_ = 0;
};

}  // namespace mva::core
