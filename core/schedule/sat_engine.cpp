// The engine that learns clauses: it asks for a solution below the incumbent, and now and then below a lower cost,
// where a refutation raises the bound.
#include "base/thresholds.hpp"
#include "schedule/encoding.hpp"
#include "schedule/pool.hpp"

namespace mva::core::schedule {
namespace {

class SatEngine final : public ScheduleEngine {
 public:
  explicit SatEngine(const Setup& setup) : ScheduleEngine(setup), suits_(has_many_precedences(network_)) {
    least_step = std::min(thresholds.schedule_turn * std::min(clauses(), 3e5) / 2e4, 0.2);
  }

  double share(const PortfolioState& state) const override {
    constexpr double kBytesPerClause = 200;
    constexpr int kFewTasks = 50;
    constexpr double kFewClauses = 3e5;
    if (clauses() > std::min(thresholds.sat_clauses, bytes_ / kBytesPerClause)) return 0;
    if (!has_solution()) return 1;
    if (suits_) return clauses() < kFewClauses || tasks_ <= kFewTasks ? 2 : 0.7;
    // Costs of many tasks make a poor sum, so it only sees to small problems, and to those that have no other bound.
    if (state.lower_bound <= bound_ && state.seconds > 100 * thresholds.schedule_turn) return 1;
    return clauses() < kFewClauses ? 0.1 : spent_ > 0 ? 0.02 : 0;
  }

 private:
  /// Of an encoding that would begin now.
  double clauses() const {
    if (std::exchange(estimated_at_, incumbent_.cost()) != incumbent_.cost())
      clauses_ = Encoding::clauses_for(network_, Encoding::windows_below(network_, incumbent_.cost()));
    return clauses_;
  }

  Cost work() override {
    least_step = 0;
    if (!encoding_ || clauses() < encoded_clauses_ / 3) {
      encoding_.emplace(network_, Encoding::windows_below(network_, incumbent_.cost()));
      encoded_clauses_ = clauses();
      stated_ = kForbidden;
    }
    while (encoding_->extend()) {
      if (!has_time()) return bound_;
    }
    Sat& sat = encoding_->sat;
    do {
      const Cost cutoff = incumbent_.cost();
      if (cutoff <= bound_) break;
      if (incumbent_.has_cutoff() && std::exchange(stated_, cutoff) != cutoff)
        sat.add({-encoding_->costs_at_least(cutoff)});
      const bool probes = incumbent_.has_cutoff() && probing_ < 0.15 * spent_;
      const Cost target =
          probes ? bound_ + 1 + static_cast<Cost>(step_ * static_cast<double>(cutoff - 1 - bound_)) : cutoff;
      const Stopwatch watch;
      // Starting takes time too, so turns that are cut short must grow.
      int steps = 0;
      const Sat::Answer answer = sat.solve(target < cutoff ? -encoding_->costs_at_least(target) : Sat::kTrue,
                                           [&] { return has_time() || (++steps < cut_short_ && !stop_.requested()); });
      cut_short_ += answer == Sat::Answer::unknown ? 1 : 0;
      if (answer == Sat::Answer::unsatisfiable) bound_ = std::min(target, cutoff);
      if (answer == Sat::Answer::satisfiable && incumbent_.offer(encoding_->values()) >= cutoff)
        throw std::logic_error("internal error: a model of the clauses is no better solution; please report this");
      if (!probes) continue;
      probing_ += watch.seconds();
      step_ = std::clamp(step_ * (answer == Sat::Answer::unknown ? 0.7 : 1.3), 0.02, 0.5);
    } while (has_time());
    return bound_;
  }

  mutable Cost estimated_at_ = -1;
  mutable double clauses_ = 0;
  double encoded_clauses_ = 0;
  bool suits_;
  std::ptrdiff_t tasks_ = std::ranges::count(network_.timed, true);
  std::optional<Encoding> encoding_;
  Cost bound_ = 0;
  Cost stated_ = kForbidden;
  int cut_short_ = 0;
  double probing_ = 0;  // seconds
  double step_ = 0.3;   // of the gap
};

}  // namespace

std::unique_ptr<Engine> sat_engine(const ScheduleEngine::Setup& setup) {
  return std::make_unique<SatEngine>(setup);
}

}  // namespace mva::core::schedule
