// Rank 0's count of cycles, and the lines of the history: one for each round where agents propose, else one for each
// better solution or bound.
#pragma once

#include <deque>
#include <functional>
#include <mutex>

#include "runtime/solutions/moment.hpp"
#include "runtime/solutions/result.hpp"
#include "runtime/solutions/update.hpp"

namespace mva::core {

/// What one round of proposals comes to, for some of a group's agents.
struct RoundSum {
  Score total;
  Traffic traffic;  ///< since the run began
  double clock = 0;
  bool moved = false;
  std::int64_t checks = 0;
  MVA_FIELDS(total, traffic, clock, moved, checks)

  void add(const RoundSum& other);
};

/// Any thread may call.
class HistoryRecorder {
 public:
  using Write = std::function<void(const Moment&)>;
  explicit HistoryRecorder(const Stopwatch& started) : started_(started) {}

  /// Without `write` it only counts. A total from `limit` on is no solution.
  void open(Write write, Cost limit);
  /// `standing` is only called if there are lines to write.
  void note(const Update& update, const std::function<Standing()>& standing);
  /// For a party that hears only the leader's decisions.
  void note(const Standing& standing);
  /// `best` is the cost of each group's best solution before the first round.
  void begin_rounds(int stage, const Groups& groups, std::span<const Cost> best);
  /// Each group's rounds come in order, but groups may be far apart.
  void note_round(int group, std::int64_t round, const RoundSum& sum);
  /// Writes what is left, and nothing after it.
  void close(const Result& result);

  std::int64_t cycles() const;

 private:
  /// What all groups' sums have changed by in one round.
  struct Step {
    RoundSum change;
    Score best_change;  // a group without a solution counts as a violation
    int groups = 0;
  };
  struct Group {
    RoundSum last;
    Cost best;
    bool alone;  // one agent has nothing to exchange, and its first round stands for all
  };

  void reach(std::pair<int, std::int64_t> cycles);
  void write_step();
  void write_if_new(const Standing& standing);

  const Stopwatch& started_;
  mutable std::mutex mutex_;
  Write write_;
  Cost limit_ = kForbidden;
  std::int64_t earlier_cycles_ = 0;  // of the stages before
  std::pair<int, std::int64_t> cycles_{};
  Moment now_;
  Traffic traffic_;

  std::vector<Group> groups_;
  int connected_groups_ = 0;
  std::deque<Step> steps_;  // from round `written_` on
  std::int64_t written_ = 0;
  RoundSum sum_;
  Score best_;
};

}  // namespace mva::core
