// Soft arc consistency in a portfolio. After each step the ranks pool their most promising branches and deal them out
// again. It goes on with shifted costs once those have a clearly better bound than its root.
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

constexpr std::size_t kDealtBranches = 128;
constexpr double kShareOfProbes = 0.3;  // of its first seconds, and less later
constexpr double kSecondsOfProbes = 5e-3;
constexpr double kDread = 1.1;  // as a power: a few probes mostly find too little, and the more so of a large search
constexpr double kWildestProbe = 30;  // times the mean so far, which a single one would otherwise rule for long
constexpr double kLeastToCome = 2;    // times its work so far

class SoftEngine final : public LocalEngine {
 public:
  explicit SoftEngine(Setup& setup)
      : LocalEngine(setup, Scope::own_part), search_(setup.problem, setup.incumbent, setup.threads, setup.resources) {
    if (setup.team.rank == 0) search_.add({});
    credit = thresholds.soft_head_start;
  }

  /// It is good at finding a first solution under hard constraints. Its forecast can be a hundred times too long, so
  /// unless another proof is at hand, it keeps a share that falls slowly with time, and more while its bound leads.
  double share(const PortfolioState& state) const override {
    constexpr double kLongWait = 0.5;  // seconds
    if (!state.solved) return 1;
    const double least = std::min(0.3, 0.12 / std::sqrt(state.seconds + 1e-9));
    const double for_bound = has_best_rising_bound(state) ? std::min(12 * distance_to_proof(state), 0.8) : 0;
    return std::max({LocalEngine::share(state), least * std::min(state.forecast / kLongWait, 1.0), for_bound});
  }

  void work(double seconds) override {
    if (is_better(setup_.shifted.get())) {
      search_.use(setup_.shifted);
      restarts_ = setup_.shifted->bound > bound_;
      probes_ = 0;
    }
    const Stopwatch watch;
    search_.run(seconds);
    searched_seconds_ += watch.seconds();
    if (seconds_ > 0 && !setup_.first_only && setup_.team.rank == 0 && search_.bound() < setup_.incumbent.target())
      probe();
  }

  bool work_meanwhile() override {
    const Stopwatch watch;
    search_.run(thresholds.shortest_turn);
    searched_seconds_ += watch.seconds();
    return search_.bound() < kForbidden;
  }

  void write(Report& report) override {
    report.bound = search_.bound();
    if (probes_ > 0) {
      const double done = search_.nodes() * setup_.team.ranks + 1;
      report.forecast = searched_seconds_ * std::max(std::pow(expected_nodes_, kDread) / done - 1, kLeastToCome);
    }
    report.restarts = std::exchange(restarts_, false);
    if (setup_.team.ranks > 1) report.branches = search_.take(kDealtBranches);
  }

  void hear(std::vector<Report>& all, const StepResult& /*merged*/) override {
    // The old branches were chosen in the dark, and have proven less than the new root does.
    if (all[0].restarts) {
      search_.take(SIZE_MAX);
      if (setup_.team.rank == 0) search_.add({.bound = bound_});
      return;
    }
    for (int from = 0; from < count(all); ++from) {
      for (int at = 0; at < count(all[from].branches); ++at) {
        if ((from + at) % setup_.team.ranks == setup_.team.rank) search_.add(std::move(all[from].branches[at]));
      }
    }
  }

 private:
  /// Older probes count less, since the incumbent and the order of variables improve.
  void probe() {
    const double share =
        std::clamp(kShareOfProbes * std::sqrt(kSecondsOfProbes / searched_seconds_), 0.02, kShareOfProbes);
    while (probed_seconds_ < share * searched_seconds_ && setup_.incumbent.target() < kForbidden) {
      const Stopwatch watch;
      const Cost target = setup_.incumbent.target();
      if (std::exchange(probed_target_, target) != target) probes_ = 0;
      const double expected = std::max(expected_nodes_, 100.0);
      const double nodes = std::min(search_.probe(random_, expected), probes_ > 0 ? kWildestProbe * expected : 1e300);
      probes_ = 0.98 * probes_ + 1;
      expected_nodes_ += (nodes - expected_nodes_) / probes_;
      probed_seconds_ += watch.seconds();
    }
  }

  bool is_better(const ShiftedProblem* shifted) const {
    if (shifted == nullptr) return false;
    const Cost root = search_.first_root_bound();
    const Cost target = setup_.incumbent.target();
    const Cost gap = target < kForbidden ? target - root : root;
    return static_cast<double>(shifted->bound - root) >
           thresholds.shifting_gain * static_cast<double>(std::max<Cost>(gap, 0));
  }

  SoftSearch search_;
  bool restarts_ = false;
  Random random_{0};
  double searched_seconds_ = 0;
  double probed_seconds_ = 0;
  Cost probed_target_ = kForbidden;
  double probes_ = 0;
  double expected_nodes_ = 1e4;
};

}  // namespace

std::unique_ptr<Engine> soft_engine(Setup& setup) {
  return std::make_unique<SoftEngine>(setup);
}

}  // namespace mva::core::engines
