// The best solution of one search, which its threads and methods share.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "tables/cost.hpp"

namespace mva::core {

class Incumbent {
 public:
  explicit Incumbent(Cost cutoff) : target_(cutoff) {}

  /// What a solution must stay below to be worth finding.
  Cost target() const { return target_.load(std::memory_order_relaxed); }
  /// They cost target(), unless there are none. Not while a search runs.
  const std::vector<Value>& values() const { return values_; }

  void offer(Cost cost, std::span<const Value> values) {
    const std::lock_guard lock(mutex_);
    if (cost >= target()) return;
    values_.assign(values.begin(), values.end());
    target_ = cost;
  }

 private:
  std::atomic<Cost> target_;
  std::mutex mutex_;
  std::vector<Value> values_;
};

}  // namespace mva::core
