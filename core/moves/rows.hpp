// Each use of a function as rows of floats, with the values of the variable that uses it side by side.
// Floats only guide: whatever they lead to is priced exactly.
#pragma once

#include "base/resources.hpp"
#include "moves/flat_network.hpp"

namespace mva::core::moves {

/// Every processor has vectors of this width, so all add in the same order and get the same sums.
using Quad = float __attribute__((vector_size(16)));

constexpr int quads_for(int values) {
  return (values + 3) / 4;
}

/// Rows are in table order of the other variables. A use is its index in FlatNetwork::uses.
class Rows {
 public:
  /// Large functions are not copied, and none is if the memory is short.
  Rows(const FlatNetwork& network, float penalty, Resources& resources);

  bool is_copied(int use) const { return starts_[use] != kNotCopied; }
  std::uint32_t start(int use) const { return starts_[use]; }
  const Quad* quads() const { return static_cast<const Quad*>(quads_.get()); }
  /// One row, from the exact table.
  void read(int use, std::size_t row, Quad* out) const;

  /// Of the counted functions, exactly. It reads the copies where floats hold their costs, since those are in the
  /// cache.
  std::array<Score, kLanes> price(const Pack& pack) const;

  /// The largest entry that is allowed.
  Cost ceiling() const { return ceiling_; }
  /// The functions that forbid something.
  const std::vector<int>& hard() const { return hard_; }
  /// What the forbidden entries of hard()[index] cost from now on.
  void set_penalty(int index, float penalty);

 private:
  static constexpr std::uint32_t kNotCopied = ~0U;

  struct Entry {
    std::uint32_t start;
    int width;  // in floats
    int variable;
    int other;
  };

  float* floats() const { return static_cast<float*>(quads_.get()); }
  void choose_entries(const std::vector<bool>& exact);
  template <class Visit>
  void for_each_entry(int use, std::size_t first_row, std::size_t last_row, Visit&& visit) const;
  float entry(int function, Cost cost) const {
    return cost < network_.limit ? static_cast<float>(cost - network_.extents[function].least) : penalties_[function];
  }

  const FlatNetwork& network_;
  Cost ceiling_ = 0;
  std::vector<float> penalties_;  // by function
  std::vector<int> hard_;
  std::vector<std::uint32_t> starts_;
  std::shared_ptr<void> quads_;
  std::vector<Entry> entries_;  // of the counted functions that are priced from their copies
  std::vector<int> unpriced_;   // the others
  Cost priced_floors_ = 0;
  Lists<std::uint32_t> forbidden_;  // by hard function: places among the floats
};

}  // namespace mva::core::moves
