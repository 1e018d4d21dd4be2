// The master's side of best responses (responses.hpp): it starts runs of sweeps, and moves the penalties between them.
//
// Under hard limits, low penalties that rise slowly give the best solutions, if they give any. So a run that finds one
// lowers the scale of the next, a run that finds none raises it, and runs grow longer. Where every offer is a solution,
// a run anneals instead: its noise fades while its penalties rise to the true costs. The best scale then depends on how
// coarse the amounts are, so each run tries one near that of the best so far.
#pragma once

#include "algorithms/prices/coordinator.hpp"
#include "algorithms/prices/lagrangian.hpp"
#include "base/random.hpp"

namespace mva::core::prices {

class Penalties {
 public:
  /// The Lagrangian must stay that of the whole problem. With a number of `blocks`, a sweep does not go round them,
  /// but is a few turns, in each of which some respond at once.
  Penalties(Coordinator& coordinator, const Lagrangian& lagrangian, std::uint64_t key, int blocks);

  /// One run, which ends early if a solution meets `bound`. It leaves the components with cores around these prices.
  /// If it is `hurried`, any solution will do.
  Task<> run(std::vector<double> prices, Cost bound, bool hurried);

 private:
  struct Effort {
    double step;  // these two in spreads: the scale of a penalty for a typical supply, and the slack of the cores
    double core;
    double sweeps;  // after which a run without a solution is given up, or one that anneals is cold
  };
  struct Run {
    double step;  // these two are costs for a typical supply
    double noise;
    double length;  // see Effort::sweeps
    double end;     // the sweep before which it ends
    int sweep = 0;
    int best_sweep = 0;
    Cost least = kForbidden;
  };

  struct Outcome {
    Offer offer;
    std::vector<Cost> states;
  };

  /// How much more it costs under the token's prices and penalties, beyond what the noise explains.
  double harm(const Sweep& token, const Outcome& before, const Outcome& after) const;
  void judge_turn(Sweep& token, Outcome outcome);
  /// Returns the least cost that it came upon, or nothing if a component has no solution.
  Task<std::optional<Cost>> sweep(Sweep& token);
  Sweep first_sweep(std::vector<double> prices, const FixedPrices& fixed, const Run& run) const;
  /// A penalty grows where it was paid, and fades elsewhere. Returns whether any grew.
  bool adapt(Sweep& token, double step, double growth, double fade) const;
  // These two prepare the next sweep, and move the run's end.
  void repair(Sweep& token, Run& run, bool solved) const;
  void anneal(Sweep& token, Run& run) const;
  Effort effort_after_repair(Effort last, const Run& run) const;
  Effort effort_after_annealing(Effort last, const Run& run, Random& random);

  Coordinator& coordinator_;
  const Lagrangian& lagrangian_;
  std::uint64_t key_;
  int blocks_;
  double chance_ = 0.2;  // that a block responds in a turn
  Outcome accepted_;     // of the last turn that was not undone
  Effort careful_;
  Effort hurried_;
  bool hard_ = false;  // an offer has been forbidden
  Effort best_annealing_{};
  double cost_to_beat_ = INFINITY;
};

}  // namespace mva::core::prices
