// Holds the whole process to the memory limit. The budget counts only the large things that solving builds, so the rest
// is measured: it is watched all along, and taken off the budget before planning.
#pragma once

#include <cmath>

#include "base/resources.hpp"

namespace mva::core {

class MemoryGauge {
 public:
  /// In a process that is not ours alone, most of what is resident may be the caller's. It is then counted only up to
  /// half the limit, and not watched.
  explicit MemoryGauge(bool own_process) : own_process_(own_process) {}

  /// Starts to watch, unless the process is past the limit before it has read anything.
  void watch_reading(double limit);
  /// Takes what the process holds beside `budget` off it, and `coming` bytes more.
  void reserve(MemoryBudget& budget, double coming);
  /// Reserves for the last time, and starts to watch. Returns the most that the process has held so far, if it is ours.
  double start_watching(MemoryBudget& budget);
  enum class Level {
    within,
    breached,  ///< the run must stop
    critical,  ///< it must end now
  };
  /// Any thread may ask.
  Level level() const;

 private:
  bool own_process_;
  double held_ = 0;
  MemoryBudget::Lease lease_;
  std::atomic<double> ceiling_ = INFINITY;
};

}  // namespace mva::core
