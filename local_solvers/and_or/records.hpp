// What a search has proven about subtrees under their contexts. Keys are whole, so no record is taken for another's.
// When it is full, the record that took less work gives way, which costs only time.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "base/resources.hpp"
#include "tables/cost.hpp"

namespace mva::core {

class Records {
 public:
  static constexpr int kKeyBits = 128;
  static constexpr int kMostValues = INT16_MAX;
  __extension__ using Key = unsigned __int128;

  struct Record {
    Key key = 0;
    Cost bound = 0;
    int variable = -1;
    std::int16_t value = kNoValue;  ///< if it has one, the bound is the optimum
    std::int16_t effort = 0;        ///< the logarithm of its work, from 1
  };

  Records(double most, MemoryBudget& memory) : most_(most), memory_(memory), pairs_(1) {}

  const Record* find(int variable, Key key) const {
    for (const Record& record : pairs_[place_of(variable, key)].records) {
      if (record.variable == variable && record.key == key) return &record;
    }
    return nullptr;
  }

  void keep(const Record& record) {
    if (held_ >= pairs_.size()) grow();
    auto& [first, second] = pairs_[place_of(record.variable, record.key)].records;
    const auto is_it = [&](const Record& old) { return old.variable == record.variable && old.key == record.key; };
    Record& old = is_it(first) || (!is_it(second) && first.effort <= second.effort) ? first : second;
    held_ += old.effort == 0 ? 1 : 0;
    old = record;
  }

 private:
  struct alignas(2 * sizeof(Record)) Pair {
    std::array<Record, 2> records;
  };

  std::size_t place_of(int variable, Key key) const {
    const std::uint64_t high = static_cast<std::uint64_t>(key >> 64) * 0x9e3779b97f4a7c15U;
    return mix(static_cast<std::uint64_t>(key), high + variable) & (pairs_.size() - 1);
  }

  void grow() {
    const std::size_t pairs = 4 * pairs_.size();
    const auto bytes = static_cast<double>(pairs * sizeof(Pair));
    held_ = 0;
    if (2 * static_cast<double>(pairs) > most_ || bytes > memory_.available() / 4) return;
    const MemoryBudget::Lease before = std::exchange(lease_, memory_.take(bytes, "the records of a search"));
    for (const Pair& pair : std::exchange(pairs_, std::vector<Pair>(pairs))) {
      for (const Record& record : pair.records) {
        if (record.effort > 0) keep(record);
      }
    }
  }

  double most_;
  MemoryBudget& memory_;
  MemoryBudget::Lease lease_;
  std::vector<Pair> pairs_;
  std::size_t held_ = 0;
};

}  // namespace mva::core
