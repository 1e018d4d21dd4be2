// Turns the time limit and the caller's wish into a stop, and knows how long the stop has been waiting.
#pragma once

#include "runtime/communication/stop_protocol.hpp"
#include "runtime/run.hpp"

namespace mva::core {

class Timekeeper {
 public:
  /// Rank 0 `leads`: its clock is the one that counts, and so is that of any party.
  Timekeeper(StopProtocol& stop, bool leads, const Caller& caller);

  void set_limit(std::optional<double> seconds);
  /// Parties must end with the same solution, so after a stop they wait for each other, but only so long.
  void set_patience(double seconds) { patience_ = seconds; }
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
  void tick_as_party();

  StopProtocol& stop_;
  bool leads_;
  const Caller& caller_;
  std::atomic<double> limit_;
  std::atomic<double> patience_ = Options().peer_timeout;
  bool asked_to_stop_ = false;
  std::optional<Stopwatch> since_wish_;  // of a party, to stop
  std::optional<Stopwatch> since_stop_;
  Stop late_stop_;
};

}  // namespace mva::core
