// What a computation may use: threads, memory, and the time until it is told to stop.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <string_view>

namespace mva::core {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  /// How much later than `other` it was started or last lapped. It does not read the clock.
  double started_after(const Stopwatch& other) const {
    return std::chrono::duration<double>(start_ - other.start_).count();
  }
  /// The seconds so far; then counts from zero again.
  double lap() {
    const auto before = start_;
    start_ = Clock::now();
    return std::chrono::duration<double>(start_ - before).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Unwinds a computation that was told to stop. Not an error.
struct Interrupted : std::exception {};

class Stop {
 public:
  void set(bool requested) { requested_.store(requested, std::memory_order_relaxed); }
  bool requested() const {
    if (probe_) probe_();
    return requested_.load(std::memory_order_relaxed);
  }
  void check() const {
    if (requested()) throw Interrupted();
  }
  /// For tests: `probe` is called at every look, from any thread. Set it before the first.
  void set_probe(std::function<void()> probe) { probe_ = std::move(probe); }

 private:
  std::atomic<bool> requested_ = false;
  std::function<void()> probe_;
};

/// No process keeps a smaller limit, which then only says how large the solvers' tables may be.
inline constexpr double kLeastMemoryLimit = 16e6;

/// Counts the large allocations of one rank, so that one that would pass the limit is refused before it is made.
class MemoryBudget {
 public:
  /// The bytes stay counted while a copy of it lives.
  using Lease = std::shared_ptr<void>;

  explicit MemoryBudget(double limit) : limit_(limit) {}

  /// Throws RunError, naming `what` and its size, when `bytes` do not fit.
  Lease take(double bytes, std::string_view what);
  double used() const { return static_cast<double>(used_->load()); }
  double available() const { return limit_ - used(); }
  double limit() const { return limit_; }

 private:
  double limit_;
  std::shared_ptr<std::atomic<std::size_t>> used_ = std::make_shared<std::atomic<std::size_t>>(0);
};

/// The threads of one rank. They are started by the first loop that needs them. Copies share them.
class Threads {
 public:
  explicit Threads(int count);

  int count() const { return count_; }
  /// Calls `body` for each of 0..n-1, in parallel if `worthwhile`. Loops may nest.
  void for_each(std::size_t n, bool worthwhile, const std::function<void(std::size_t)>& body);

 private:
  struct Arena;
  int count_;
  std::shared_ptr<Arena> arena_;
};

class TableAccelerator;
namespace search {
class Accelerator;
}

struct Resources {
  explicit Resources(int thread_count = 1, double memory_limit = 4e9) : threads(thread_count), memory(memory_limit) {}
  /// Shares the stop flag of a run that is already under way.
  Resources(int thread_count, double memory_limit, Stop& shared)
      : threads(thread_count), memory(memory_limit), stop(shared) {}
  /// Shares the threads, the memory and the stop flag of `rank`, but no accelerator.
  explicit Resources(Resources* rank) : threads(rank->threads), memory(rank->memory), stop(rank->stop) {}

 private:
  Stop own_stop_;

 public:
  Threads threads;
  MemoryBudget memory;
  Stop& stop = own_stop_;
  /// These two are offered large work, if there are any.
  TableAccelerator* table_accelerator = nullptr;
  search::Accelerator* search_accelerator = nullptr;
};

}  // namespace mva::core
