// The starts that placed tasks block, for a task whose rules only keep it before, after or apart from single others.
//
// It says what BlockedMoves would, from a flat list and without the intervals that end too early to matter. A job shop
// has no other rules, and spends nearly all its time here.
#pragma once

#include "schedule/clusters.hpp"

namespace mva::core::schedule {

class PairGaps {
 public:
  PairGaps(const Network& network, std::span<const Cluster> tasks);

  bool has(int task) const { return plain_[task] != 0; }
  /// It lasts until the next call.
  std::span<const Blocked> of(int task, const NumberList& numbers);

 private:
  /// The starts from `least` to `most` after the other's.
  struct Gap {
    int other;
    Number least;
    Number most;
  };
  static bool add_gaps(const Network& network, int rule, int variable, std::vector<Gap>& earlier,
                       std::vector<Gap>& apart);

  std::vector<char> plain_;
  Lists<Gap> earlier_;
  Lists<Gap> apart_;
  std::vector<Blocked> blocked_;
};

}  // namespace mva::core::schedule
