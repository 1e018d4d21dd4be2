// How parties that each hold their own problem agree on a few numbers, before anything is solved.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace mva::core {

/// All parties make the same calls in the same order, and get the same answers. This base is for one who holds all.
class Exchange {
 public:
  virtual ~Exchange() = default;

  virtual int parties() const { return 1; }
  /// Element by element, modulo 2^64. Nobody learns more than the sums.
  virtual std::vector<std::uint64_t> sum(std::vector<std::uint64_t> own) { return own; }
  /// By party: what each has given.
  virtual std::vector<std::vector<int>> publish(std::vector<int> own) { return {std::move(own)}; }

  /// The greatest of each element, which is from 0 to `most`. It tells how many parties gave each number, but not who.
  std::vector<int> greatest(std::span<const int> own, int most) {
    const auto row = static_cast<std::size_t>(most) + 1;
    std::vector<std::uint64_t> counts(own.size() * row);
    for (std::size_t at = 0; at < own.size(); ++at) counts[at * row + own[at]] = 1;
    counts = sum(std::move(counts));
    std::vector<int> result(own.size());
    for (std::size_t at = 0; at < counts.size(); ++at) {
      if (counts[at] != 0) result[at / row] = static_cast<int>(at % row);
    }
    return result;
  }
  bool any(bool own) { return sum({own ? 1U : 0U})[0] != 0; }
};

}  // namespace mva::core
