// The inner loop of variable elimination: add rows of costs and keep the least sum, without storing the sums.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "tables/cost.hpp"

namespace mva::core {

/// "Forbidden" in a lane. Two 32- or 64-bit lanes add without wrapping; 16-bit lanes saturate in hardware.
template <class Lane>
inline constexpr Lane kForbiddenLane = sizeof(Lane) == 2   ? std::numeric_limits<Lane>::max()
                                       : sizeof(Lane) == 4 ? std::numeric_limits<Lane>::max() / 2
                                                           : static_cast<Lane>(kForbidden);

template <class Lane>
constexpr Lane add_lanes(Lane a, Lane b) {
  const Cost sum = static_cast<Cost>(a) + static_cast<Cost>(b);
  return sum < static_cast<Cost>(kForbiddenLane<Lane>) ? static_cast<Lane>(sum) : kForbiddenLane<Lane>;
}

/// out[i] = the least, over v < values, of constants[v] + the sum over t < terms of rows[v * terms + t][i].
template <class Lane>
struct AddMinimise {
  Lane* out;
  std::size_t length;
  const Lane* const* rows;
  const Lane* constants;
  int values;
  int terms;
};

void add_minimise(const AddMinimise<std::uint16_t>& job);
void add_minimise(const AddMinimise<std::uint32_t>& job);
void add_minimise(const AddMinimise<std::int64_t>& job);

/// The definition, against which the vector versions are tested and timed.
template <class Lane>
void add_minimise_reference(const AddMinimise<Lane>& job) {
  for (std::size_t i = 0; i < job.length; ++i) {
    Lane least = kForbiddenLane<Lane>;
    for (int v = 0; v < job.values; ++v) {
      Lane sum = job.constants[v];
      for (int t = 0; t < job.terms; ++t) sum = add_lanes(sum, job.rows[v * job.terms + t][i]);
      if (sum < least) least = sum;
    }
    job.out[i] = least;
  }
}

}  // namespace mva::core
