// The time limit, and the grace after a stop.
#include "runtime/execution/timekeeper.hpp"

#include <cmath>

namespace mva::core {
namespace {

constexpr double kGraceSeconds = 0.45;
constexpr double kOverdueSeconds = 0.6;  // the rest of the second is for the outputs and the exit

}  // namespace

Timekeeper::Timekeeper(StopProtocol& stop, bool leads, const Caller& caller)
    : stop_(stop), leads_(leads), caller_(caller), limit_(caller.time_limit.value_or(INFINITY)) {}

void Timekeeper::set_limit(std::optional<double> seconds) {
  limit_ = seconds.value_or(INFINITY);
  check_limit();
}

void Timekeeper::leave_time_for(double seconds) {
  limit_ = limit_ - std::clamp(seconds - kGraceSeconds / 2, 0.0, limit_ / 5);
}

void Timekeeper::check_limit() {
  if (caller_.started.seconds() >= limit_) stop_.request(StopReason::time_limit);
}

void Timekeeper::tick() {
  if (!asked_to_stop_ && caller_.cancelled()) {
    asked_to_stop_ = true;
    stop_.request(StopReason::signal);
  }
  if (leads_) check_limit();
  if (!since_stop_ && stop_.stopped()) since_stop_.emplace();
  late_stop_.set(stop_.failed() || (since_stop_ && since_stop_->seconds() >= kGraceSeconds));
}

bool Timekeeper::overdue() const {
  return since_stop_ && since_stop_->seconds() >= kOverdueSeconds;
}

}  // namespace mva::core
