// Masked sums (Bonawitz and others 2017, without their dropouts). Each pair of parties shares a stream of random words,
// which one adds and the other subtracts. So one party's words, or the sum of any but all, look random.
#pragma once

#include <cstdint>
#include <span>

namespace mva::core {

class Masks {
 public:
  virtual ~Masks() = default;
  /// Modulo 2^64. The masks cancel in the sum of all parties' n-th calls, and none is used twice.
  virtual void add_to(std::span<std::uint64_t> words) = 0;
  /// A random number that no other party knows.
  virtual std::uint64_t secret() = 0;
};

}  // namespace mva::core
