// Core-guided search in a portfolio. Every rank runs its own, and they share solutions.
#include "base/thresholds.hpp"
#include "local_solvers/cores/core_search.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

constexpr double kSecondsPerClause = 3e-7;
constexpr double kBytesPerClause = 400;  // with what the solver learns

class CoreEngine final : public LocalEngine {
 public:
  CoreEngine(Setup& setup, double clauses) : LocalEngine(setup, Scope::whole) {
    least_step = kSecondsPerClause * clauses;
  }

  /// Clause learning is the best at finding a first solution under hard constraints.
  double share(const PortfolioState& state) const override { return state.solved ? LocalEngine::share(state) : 2; }

  void work(double seconds) override {
    const Stopwatch watch;
    const Stop& stop = setup_.resources.stop;
    if (!search_) search_.emplace(setup_.problem, setup_.incumbent, stop);
    // Each question begins with its assumptions, so one that was cut short gets longer the next time.
    const std::function<bool()> goes_on = [&] {
      return watch.seconds() < std::max(seconds, least_seconds_) && !stop.requested();
    };
    const Cost before = search_->bound();
    do search_->step(goes_on);
    while (search_->bound() < setup_.incumbent.target() && watch.seconds() < seconds && goes_on());
    least_seconds_ = search_->bound() > before ? least_seconds_ / 2 : std::min(1.5 * watch.seconds(), kLongestStep);
  }

  void write(Report& report) override { report.bound = search_ ? search_->bound() : 0; }

 private:
  std::optional<CoreSearch> search_;
  double least_seconds_ = 0;
};

}  // namespace

std::unique_ptr<Engine> core_engine(Setup& setup) {
  double clauses = 0;
  for (const CostTable& table : setup.problem.functions)
    clauses += static_cast<double>(std::ranges::count_if(table.costs, [](Cost cost) { return cost > 0; }));
  const bool fits = clauses <= thresholds.core_clauses && clauses * kBytesPerClause < std::max(setup.bytes / 10, 1e5);
  return fits ? std::make_unique<CoreEngine>(setup, clauses) : nullptr;
}

}  // namespace mva::core::engines
