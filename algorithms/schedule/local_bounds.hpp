// Lower bounds for agents that keep their functions: each solves what reads only its own variables.
//
// No function is in two of these problems, a resource only loses tasks, and the rest costs at least 0. So they add up.
#pragma once

#include <deque>

#include "schedule/pool.hpp"

namespace mva::core::schedule {

class LocalBounds {
 public:
  LocalBounds(std::span<const SumShare* const> shares, const Stop& stop, double bytes, std::uint64_t key)
      : shares_(shares), stop_(stop), bytes_(bytes), key_(key), bounds_(shares.size()), searches_(shares.size()) {}

  /// Gives the agents turns, while they have had less than a share of the time. Returns the sum of their bounds.
  Cost improve();

 private:
  struct Search {
    Search(const SumShare& whole, const Stop& stop, double bytes, std::uint64_t key);

    SumShare share;
    Network network;
    Pool pool;
  };

  std::span<const SumShare* const> shares_;
  const Stop& stop_;
  double bytes_;
  std::uint64_t key_;
  std::vector<Cost> bounds_;  // these two by agent
  std::vector<std::unique_ptr<Search>> searches_;
  std::size_t begun_ = 0;
  std::deque<std::size_t> open_;
  Stopwatch since_start_;
  double spent_ = 0;
};

}  // namespace mva::core::schedule
