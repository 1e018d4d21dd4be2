// The Russian doll search in a portfolio. Every rank solves all dolls, and then its own parts of the last search.
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"
#include "local_solvers/russian_doll.hpp"

namespace mva::core::engines {
namespace {

constexpr double kMeasurable = 5e-6;  // seconds
constexpr int kDollsPerTrend = 4;

class DollEngine final : public LocalEngine {
 public:
  explicit DollEngine(Setup& setup)
      : LocalEngine(setup, Scope::own_part),
        solver_(setup.problem, setup.resources),
        parts_(static_cast<int>(thresholds.doll_tasks) * (setup.team.ranks > 1 ? 2 : 1)) {
    credit = thresholds.doll_head_start;
  }

  void work(double seconds) override {
    const Stopwatch turn;
    for (bool first = true; parts_done_ < parts_ && (first || turn.seconds() + least_step_ < seconds); first = false) {
      const Stopwatch watch;
      if (solver_.solve_next_doll()) {
        note_doll(watch.seconds());
        // The largest dolls are skipped, and the last search makes up for them.
        const bool last = solver_.dolls_left() <= thresholds.unsolved_dolls * count(setup_.problem.sizes) + 1;
        least_step_ = last && forecast_ < kNoForecast ? forecast_ / parts_ : watch.seconds() * factor_;
      } else {
        solve_part();
        searched_ += watch.seconds();
        least_step_ = searched_ / parts_done_;
        forecast_ = least_step_ * (parts_ - parts_done_);
      }
    }
  }

  void write(Report& report) override {
    report.bound = parts_done_ == parts_ ? kForbidden : 0;
    report.forecast = forecast_;
    report.least_step = least_step_;
  }

 private:
  /// Each further variable makes a doll slower by about the same factor.
  void note_doll(double seconds) {
    if (seconds < kMeasurable || solver_.dolls_left() < thresholds.unsolved_dolls * count(setup_.problem.sizes)) return;
    totals_.push_back(seconds + (totals_.empty() ? 0 : totals_.back()));
    if (count(totals_) < kDollsPerTrend + 2) return;
    factor_ = std::pow(totals_.back() / totals_.end()[-1 - kDollsPerTrend], 1.0 / kDollsPerTrend);
    forecast_ = totals_.back() * std::pow(factor_, solver_.dolls_left()) / setup_.team.ranks;
  }

  void solve_part() {
    const Team& team = setup_.team;
    Row row{std::vector<Value>(setup_.problem.sizes.size()), Score::of(kForbidden), setup_.incumbent.target()};
    const auto keep = [&] { setup_.incumbent.offer(row.score.exact(), row.values); };
    try {
      solver_.solve_part(row, parts_done_ * team.ranks + team.rank, parts_ * team.ranks);
    } catch (const Interrupted&) {
      keep();
      throw;
    }
    keep();
    ++parts_done_;
  }

  RussianDollSolver solver_;
  int parts_;  // of this rank
  int parts_done_ = 0;
  std::vector<double> totals_;  // seconds up to each doll
  double factor_ = 2;
  double least_step_ = 0;
  double searched_ = 0;
  double forecast_ = kNoForecast;
};

}  // namespace

std::unique_ptr<Engine> doll_engine(Setup& setup) {
  return RussianDollSolver::suits(setup.problem) ? std::make_unique<DollEngine>(setup) : nullptr;
}

}  // namespace mva::core::engines
