// The arithmetic of a Gibbs step, in integers and one multiplication, so that a CPU and a GPU draw the same values.
// nvcc reads this file too, so it is C++17.
#pragma once

#include "local_solvers/flat.hpp"

namespace mva::core {

/// An energy holds a count of violations above a cost, so comparing energies lets any violation dominate any cost.
inline constexpr int kViolationShift = 40;

/// What a value weighs against: each violation counts as `penalty`, which lets a hot chain cross forbidden tuples.
MVA_HOST_DEVICE inline std::int64_t felt(std::int64_t energy, std::int64_t penalty) {
  return (energy >> kViolationShift) * penalty + (energy & ((std::int64_t{1} << kViolationShift) - 1));
}

inline constexpr int kWeightBits = 20;

/// 2^20 * exp(-excess / T), to within 0.01%, for coldness = 2^16 * log2(e) / T.
MVA_HOST_DEVICE inline std::int64_t weight(std::int64_t excess, double coldness) {
  const double halvings = static_cast<double>(excess) * coldness;
  if (halvings >= (kWeightBits + 1) * 65536.0) return 0;
  const auto fixed = static_cast<std::int64_t>(halvings);
  const std::int64_t x = fixed & 0xffff;
  const std::int64_t cubic = (1 << kWeightBits) - ((x * (725200 - ((x * (242347 - ((x * 41435) >> 16))) >> 16))) >> 16);
  return cubic >> (fixed >> 16);
}

/// The value whose share of `total`, the sum of the weights, holds `draw`.
MVA_HOST_DEVICE inline Value pick(const std::int64_t* weights, std::int64_t total, std::uint32_t draw) {
  auto rest = static_cast<std::int64_t>((static_cast<std::uint64_t>(total) * (draw >> 9)) >> 23);
  Value value = 0;
  for (; rest >= weights[value]; ++value) rest -= weights[value];
  return value;
}

/// The stream of one chain of one row. Its first draws give the starting values; then there is one per step.
MVA_HOST_DEVICE inline std::uint64_t chain_key(std::uint64_t key, const Value* row, int boundary, int chain) {
  for (int variable = 0; variable < boundary; ++variable) key = mix(key, static_cast<std::uint64_t>(row[variable]));
  return mix(key, static_cast<std::uint64_t>(chain));
}

}  // namespace mva::core
