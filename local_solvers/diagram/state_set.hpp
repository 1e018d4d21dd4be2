// Numbers short lists of numbers by their content, without an allocation for each.
#pragma once

#include "base/lists.hpp"
#include "tables/cost.hpp"

namespace mva::core {

class StateSet {
 public:
  /// Returns the number of the equal list that it has, or else the next.
  int add(std::span<const Cost> state) {
    if (2 * states_.size() >= slots_.size()) grow();
    int& slot = slot_of(state);
    if (slot < 0) slot = size(), states_.add(state);
    return slot;
  }
  int size() const { return count(states_); }
  std::span<const Cost> operator[](int number) const { return states_[number]; }
  void clear() {
    std::size_t slots = 4;
    while (slots < 4 * states_.size()) slots *= 2;  // the next use is likely to be as large
    slots_.assign(slots, -1);
    states_.clear();
  }

 private:
  int& slot_of(std::span<const Cost> state) {
    std::uint64_t hash = 0;
    for (const Cost part : state)
      hash = ((hash ^ (hash >> 29)) + static_cast<std::uint64_t>(part)) * 0x9e3779b97f4a7c15U;
    for (std::size_t at = hash >> 32 ^ hash >> 17;; ++at) {
      int& slot = slots_[at & (slots_.size() - 1)];
      if (slot < 0 || std::ranges::equal(states_[slot], state)) return slot;
    }
  }
  void grow() {
    slots_.assign(std::max<std::size_t>(2 * slots_.size(), 4), -1);
    for (int number = 0; number < size(); ++number) slot_of(states_[number]) = number;
  }

  Lists<Cost> states_;
  std::vector<int> slots_;
};

}  // namespace mva::core
