// The time limit, and the grace after a stop.
#include "runtime/execution/timekeeper.hpp"

#include <fmt/core.h>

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
  if (caller_.is_party) return tick_as_party();
  if (leads_) check_limit();
  if (!since_stop_ && stop_.stopped()) since_stop_.emplace();
  late_stop_.set(stop_.failed() || (since_stop_ && since_stop_->seconds() >= kGraceSeconds));
}

void Timekeeper::tick_as_party() {
  if (!since_wish_ && (asked_to_stop_ || stop_.stopped() || caller_.started.seconds() >= limit_)) {
    since_wish_.emplace();
    if (!asked_to_stop_) check_limit();
  }
  if (since_wish_ && since_wish_->seconds() > patience_ && !stop_.failed()) {
    stop_.give_up(std::make_exception_ptr(LostPeer(
        fmt::format("the parties have not ended the run {:g} s after it was stopped; peer_timeout sets how long",
                    patience_.load()))));
  }
  if (!since_stop_ && stop_.failed()) since_stop_.emplace();
  late_stop_.set(stop_.failed());
}

bool Timekeeper::overdue() const {
  return since_stop_ && since_stop_->seconds() >= kOverdueSeconds;
}

}  // namespace mva::core
