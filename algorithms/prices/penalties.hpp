// The master's side of best responses (responses.hpp): it starts runs of sweeps, and moves the penalties between them.
//
// Low penalties that rise slowly give the best solutions, if they give any. So a run that finds one lowers the scale of
// the next, a run that finds none raises it, and runs grow longer.
#pragma once

#include "algorithms/prices/coordinator.hpp"
#include "algorithms/prices/lagrangian.hpp"

namespace mva::core::prices {

class Penalties {
 public:
  /// The Lagrangian must stay that of the whole problem.
  Penalties(Coordinator& coordinator, const Lagrangian& lagrangian, std::uint64_t key);

  /// One run, which ends early if a solution meets `bound`. It leaves the components with cores around these prices.
  /// If it is `hurried`, any solution will do.
  Task<> run(std::vector<double> prices, Cost bound, bool hurried);

 private:
  struct Effort {
    double step;  // these two in spreads: the scale of a penalty for a typical supply, and the slack of the cores
    double core;
    double sweeps;  // after which a run without a solution is given up
  };

  Sweep first_sweep(std::vector<double> prices, const FixedPrices& fixed, double step, double noise) const;
  void adapt(Sweep& token, double step, double fade) const;
  /// `best_sweep` is that of the run's best solution, if it found one.
  Effort next_effort(Effort last, std::optional<int> best_sweep) const;

  Coordinator& coordinator_;
  const Lagrangian& lagrangian_;
  std::uint64_t key_;
  Effort careful_;
  Effort hurried_;
};

}  // namespace mva::core::prices
