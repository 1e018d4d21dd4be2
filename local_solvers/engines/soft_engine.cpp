// Soft arc consistency in a portfolio. After each step the ranks pool their most promising branches and deal them out
// again.
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

constexpr std::size_t kDealtBranches = 128;
constexpr double kFarOff = 30;  // a proof that is forecast at this many times the time so far

class SoftEngine final : public LocalEngine {
 public:
  explicit SoftEngine(Setup& setup)
      : LocalEngine(setup), search_(setup.problem, setup.incumbent, setup.threads, setup.resources) {
    if (setup.team.rank == 0) search_.add({});
    credit = thresholds.soft_head_start;
  }

  /// It has no forecast. It gets more the further off the others' proofs are, and while nothing has been found, since
  /// it is the best at hard constraints.
  double share(const PortfolioState& state) const override {
    if (!state.solved || state.forecast >= kNoForecast) return 1;
    return std::clamp(state.forecast / (kFarOff * state.seconds), kLeastShare, kLargestShare);
  }

  /// The bound of a best-first search grows about as the logarithm of its time.
  double time_to_proof(const PortfolioState& state) const override {
    constexpr double kSpan = 8;
    if (bounds_.empty()) return kNoForecast;
    const auto [now, bound] = bounds_.back();
    auto before = bounds_.rbegin();
    while (before + 1 != bounds_.rend() && before->first > now / kSpan) ++before;
    const auto gained = static_cast<double>(std::max<Cost>(bound - before->second, 1));
    return now * std::pow(kSpan, static_cast<double>(state.upper_bound - bound) / gained);
  }

  void work(double seconds) override { search_.run(seconds); }

  void write(Report& report) override {
    report.bound = search_.bound();
    if (setup_.team.ranks > 1) report.branches = search_.take(kDealtBranches);
  }

  void hear(std::vector<Report>& all, const StepResult& merged) override {
    seconds_ += merged.seconds;
    if (bounds_.empty() || seconds_ > 1.2 * bounds_.back().first) bounds_.emplace_back(seconds_, merged.lower_bound);
    for (int from = 0; from < count(all); ++from) {
      for (int at = 0; at < count(all[from].branches); ++at) {
        if ((from + at) % setup_.team.ranks == setup_.team.rank) search_.add(std::move(all[from].branches[at]));
      }
    }
  }

 private:
  SoftSearch search_;
  double seconds_ = 0;
  std::vector<std::pair<double, Cost>> bounds_;  // at times that grow by a fifth
};

}  // namespace

std::unique_ptr<Engine> soft_engine(Setup& setup) {
  return std::make_unique<SoftEngine>(setup);
}

}  // namespace mva::core::engines
