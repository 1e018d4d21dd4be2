// A stage without messages: each rank runs a portfolio on each of its pools. If the problem is shared, all ranks
// search rank 0's together.
#pragma once

#include "local_solvers/engines/local_portfolio.hpp"
#include "runtime/execution/pool.hpp"

namespace mva::core {

/// It keeps its searches from stage to stage.
class PooledSearch {
 public:
  PooledSearch(Hosting& hosting, double message_seconds) : hosting_(hosting), message_seconds_(message_seconds) {}

  /// Collective. On rank 0, returns whether every search has ended.
  bool run(const StageOrder& order);
  /// The seconds that the slowest rank still needs, at best.
  double forecast() const { return forecast_; }

 private:
  struct Entry {
    std::unique_ptr<Pool> pool;  // null on a rank that only helps
    Cost cutoff;
    std::unique_ptr<engines::LocalPortfolio> portfolio = nullptr;
    Cost announced = kForbidden;
  };

  void form_pools(const StageOrder& order);
  void start_portfolios(const StageOrder& order);
  void take_turns(const StageOrder& order);
  void report(Entry& entry, const StageOrder& order);
  void charge(double seconds);
  bool over() const;

  Hosting& hosting_;
  double message_seconds_;
  std::vector<Entry> entries_;
  bool started_ = false;
  double forecast_ = 0;
  SolutionId solutions_ = 0;
};

}  // namespace mva::core
