// Measures the resident size against the limit.
#include "runtime/execution/memory_gauge.hpp"

#include <malloc.h>

#include <algorithm>

#include "runtime/execution/machine.hpp"

namespace mva::core {
namespace {

// Shares of the limit. The promise is a quarter above it, and a stop takes a moment.
constexpr double kCeiling = 1.15;
constexpr double kReadingCeiling = 1.05;  // memory is taken far more quickly then
constexpr double kCritical = 1.2;
constexpr double kMostReserved = 0.875;  // a problem that only just fits still gets some room for tables

constexpr double kSlackBytes = 16e6;

/// Freed memory stays resident until it is handed back, which takes too long to do for nothing.
double resident_if_above(double bytes) {
  const double resident = resident_bytes();
  if (resident <= bytes) return resident;
  ::malloc_trim(0);
  return resident_bytes();
}

}  // namespace

void MemoryGauge::watch_reading(double limit) {
  if (own_process_ && resident_bytes() <= limit) ceiling_ = kReadingCeiling * limit;
}

void MemoryGauge::reserve(MemoryBudget& budget, double coming) {
  const double limit = budget.limit();
  lease_.reset();
  held_ = own_process_ ? std::max(resident_if_above(limit / 8) - budget.used(), 0.0) + coming : 2 * resident_bytes();
  // A limit that is too small even for the problem still says how large the tables may be.
  const double most = own_process_ && held_ <= limit ? kMostReserved * limit : limit / 2;
  lease_ = budget.take(std::min({held_, most, budget.available()}), "the problem");
}

double MemoryGauge::start_watching(MemoryBudget& budget) {
  if (!own_process_) return 0;
  reserve(budget, 0);
  const double limit = budget.limit();
  ceiling_ = held_ <= limit || std::isfinite(ceiling_) ? kCeiling * limit : 2 * held_ + limit + kSlackBytes;
  return peak_resident_bytes();
}

MemoryGauge::Level MemoryGauge::level() const {
  const double ceiling = ceiling_;
  const double resident = std::isfinite(ceiling) ? resident_if_above(ceiling) : 0;
  return resident <= ceiling                          ? Level::within
         : resident <= ceiling * kCritical / kCeiling ? Level::breached
                                                      : Level::critical;
}

}  // namespace mva::core
