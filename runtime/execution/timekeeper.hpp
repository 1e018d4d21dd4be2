// Turns the time limit and the caller's wish into a stop, and knows how long the stop has been waiting.
#pragma once

#include "runtime/communication/stop_protocol.hpp"
#include "runtime/run.hpp"

namespace mva::core {

class Timekeeper {
 public:
  /// Rank 0 `leads`: its clock is the one that counts.
  Timekeeper(StopProtocol& stop, bool leads, const Caller& caller);

  void set_limit(std::optional<double> seconds);
  /// Stops earlier, if what must follow a stop would take up its grace.
  void leave_time_for(double seconds);
  /// The watching thread calls this at every tick.
  void tick();
  /// Follows the run's stop after a moment's grace, for work that is worth a short wait.
  const Stop& late_stop() const { return late_stop_; }
  /// A run must end within a second of its stop, and there is no time left to wait for the working thread.
  bool overdue() const;

 private:
  void check_limit();

  StopProtocol& stop_;
  bool leads_;
  const Caller& caller_;
  std::atomic<double> limit_;
  bool asked_to_stop_ = false;
  std::optional<Stopwatch> since_stop_;
  Stop late_stop_;
};

}  // namespace mva::core
