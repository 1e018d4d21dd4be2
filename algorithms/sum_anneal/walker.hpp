// Metropolis moves on a cohort's variables, with totals updated as they go.
//
// A move changes one variable, or two of one agent that share a table or a total, which lets one item take another's
// place. What is forbidden has a penalty of its own, which rises while it is violated. For a total the penalty grows
// with the distance from what is allowed, so that it leads back there.
#pragma once

#include "agents/cohort.hpp"
#include "base/random.hpp"
#include "model/sums/reckoning.hpp"

namespace mva::core::sum_anneal {

/// What the moves of a lap have done.
struct Lap {
  Score cost;  ///< of the whole group, now
  std::int64_t uphill = 0;
  std::int64_t accepted = 0;  ///< of those
  double least_rise = 0;      ///< of any, or 0
  MVA_FIELDS(cost, uphill, accepted, least_rise)
};

class Walker {
 public:
  Walker(const Cohort& cohort, std::uint64_t key);

  Reckoning& reckoning() { return reckoning_; }
  /// A penalty settles where it is violated `tolerated` times as often as not.
  void walk(double temperature, double tolerated, Lap& lap);

 private:
  /// The amounts of a total that are not out of the question.
  struct Guard {
    Cost low = 0;
    Cost high = kForbidden;
    double step = 1;    // of its terms, on average
    double weight = 1;  // for each step beyond, in temperatures

    Cost distance(Cost amount) const { return std::max<Cost>({low - amount, amount - high, 0}); }
  };
  struct Change {
    Score cost;
    double energy = 0;  // in temperatures
  };

  void set_guards();
  void adapt(double tolerated);
  Value other_value(int variable);
  /// -1 if it has drawn none.
  int partner_of(int variable);
  void change(int variable, Value value, Change& change);

  Reckoning reckoning_;
  Random random_;
  std::vector<int> movable_;   // nodes
  Lists<int> inputs_;          // by piece: its movable nodes
  Lists<int> terms_;           // by node
  std::vector<Guard> guards_;  // by node
  std::vector<int> guarded_;
  std::vector<double> weights_;  // by piece: of a forbidden entry; negative where a guard stands in for it
  std::vector<int> hard_;
  double coldness_ = 0;
};

}  // namespace mva::core::sum_anneal
