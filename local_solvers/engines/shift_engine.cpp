// The ascent of the dual bound in a portfolio. It leaves its shifted costs for the searches.
#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

class ShiftEngine final : public LocalEngine {
 public:
  explicit ShiftEngine(Setup& setup) : LocalEngine(setup, Scope::whole) {}

  /// It is worth its time while it closes a part of the gap.
  double share(const PortfolioState& state) const override {
    if (done_ || state.seconds < thresholds.shifting_seconds) return 0;
    const Cost gap = (state.upper_bound < kForbidden ? state.upper_bound : 2 * bound_) - bound_;
    const bool gains = static_cast<double>(gain_) > 0.01 * static_cast<double>(gap);
    return looked_at_ == 0 || gains ? std::clamp(10 * distance_to_proof(state), kShareOfHopeless, 1.5)
                                    : kShareOfHopeless;
  }
  double time_to_proof(const PortfolioState& /*state*/) const override { return kNoForecast; }

  void work(double seconds) override {
    if (!shifter_) shifter_.emplace(setup_.problem, setup_.resources);
    if (!shifter_->has_converged()) shifter_->ascend(seconds);
    const Cost known = setup_.shifted ? setup_.shifted->bound : 0;
    if (shifter_->bound() <= known || (seconds_ < 2 * published_at_ && !shifter_->has_converged())) return;
    published_at_ = seconds_;
    if (auto shifted = shifter_->shifted(); shifted && shifted->bound > known) setup_.shifted = std::move(shifted);
  }

  void write(Report& report) override {
    report.bound = shifter_ ? shifter_->bound() : 0;
    report.done = shifter_ && shifter_->has_converged();
  }

  void hear(std::vector<Report>& /*all*/, const StepResult& /*merged*/) override {
    if (done_) shifter_.reset();
    if (bound_ == looked_bound_ || seconds_ < 2 * looked_at_) return;
    gain_ = bound_ - std::exchange(looked_bound_, bound_);
    looked_at_ = seconds_;
  }

 private:
  std::optional<CostShifter> shifter_;
  double published_at_ = 0;
  double looked_at_ = 0;
  Cost looked_bound_ = 0;
  Cost gain_ = 0;  // as its time last doubled
};

}  // namespace

std::unique_ptr<Engine> shift_engine(Setup& setup) {
  return std::make_unique<ShiftEngine>(setup);
}

}  // namespace mva::core::engines
