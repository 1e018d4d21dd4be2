// Counter-based random streams: a number depends only on its key and position, never on threads, ranks or devices.
// nvcc reads this file too, so it is C++17.
#pragma once

#include <Random123/philox.h>

#include <cstdint>

#ifdef __CUDACC__
#define MVA_HOST_DEVICE __host__ __device__
#else
#define MVA_HOST_DEVICE
#endif

namespace mva::core {

/// Folds one more part into a stream's key (the finaliser of SplitMix64).
MVA_HOST_DEVICE inline std::uint64_t mix(std::uint64_t key, std::uint64_t part) {
  std::uint64_t z = key * 0xff51afd7ed558ccdU + part + 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

class Random {
 public:
  MVA_HOST_DEVICE explicit Random(std::uint64_t key, std::uint64_t position = 0) : key_(key), position_(position) {
    if (position_ % 4 != 0) refill();
  }

  MVA_HOST_DEVICE std::uint32_t next() {
    if (position_ % 4 == 0) refill();
    const std::uint64_t lane = position_++ % 4;
    return static_cast<std::uint32_t>((lane < 2 ? low_ : high_) >> (lane % 2 * 32));
  }
  MVA_HOST_DEVICE int below(int bound) { return static_cast<int>((std::uint64_t{next()} * bound) >> 32); }
  MVA_HOST_DEVICE double unit() { return next() / 4294967296.0; }

  template <class Items>
  void shuffle(Items& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i) {
      const int other = below(i);
      const auto last = items[i - 1];
      items[i - 1] = items[other];
      items[other] = last;
    }
  }

 private:
  MVA_HOST_DEVICE void refill() {
    const std::uint64_t block = position_ / 4;
    const philox4x32_ctr_t counter = {
        {static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(block >> 32), 0, 0}};
    const philox4x32_key_t key = {{static_cast<std::uint32_t>(key_), static_cast<std::uint32_t>(key_ >> 32)}};
    const philox4x32_ctr_t words = philox4x32(counter, key);
    low_ = words.v[0] | std::uint64_t{words.v[1]} << 32;
    high_ = words.v[2] | std::uint64_t{words.v[3]} << 32;
  }

  std::uint64_t key_;
  std::uint64_t position_;
  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
};

}  // namespace mva::core
