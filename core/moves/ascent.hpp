// A lower bound from the dual of the linear relaxation, by block ascent (Globerson and Jaakkola 2007; Werner 2007).
//
// Each function shifts some cost to each value of each of its variables. Whatever the shifts are, no assignment's total
// changes, so the least of each function without its shifts, and of each variable with those that it got, add up to a
// bound. Floats only choose the shifts: the bound is computed in integers, from the exact tables.
#pragma once

#include "moves/rows.hpp"

namespace mva::core::moves {

/// A number with a fraction, wide enough for any sum of costs.
struct Fixed {
  static constexpr int kFractionBits = 16;
  static constexpr bool kSigned = true;
  std::int64_t high = 0;
  std::uint64_t low = 0;
  bool infinite = false;
  MVA_FIELDS(high, low, infinite)

  void merge(const Fixed& other);
  /// Costs are whole, so a bound may be rounded up.
  Cost ceiling() const;
};

/// No variable of the flat network may stand for another.
class Ascent {
 public:
  /// While choosing shifts, a forbidden entry costs `penalty`.
  Ascent(const FlatNetwork& network, float penalty, Resources& resources);

  /// Each of these own variables takes all that its functions can give it, and hands it back in equal parts. It goes
  /// `stride` times as far as that, which slides past many of the corners where plain ascent stops.
  void sweep(int first, int last, float stride, const Stop& stop);

  /// A slot is an index into the items of FlatNetwork::scopes. Its shifts are chosen by the owner of its variable.
  std::span<float> shifts(int slot);

  /// This flat network's part. The parts add up to a bound if every slot has the same shifts on all networks that have
  /// it.
  Fixed bound(const Stop& stop) const;

 private:
  /// A use: where its shifts are, and if it is a copied pair, where its other variable's are and how many.
  struct Arc {
    std::size_t own;
    std::size_t other;
    int rows;
  };

  void least_by_value(int use, int width, Quad* least, std::vector<Quad>& scratch) const;
  float shift(int slot, Value value) const { return shifts_[starts_[slot] + value / 4][value % 4]; }
  template <class Integer>
  Fixed bound_in(const Stop& stop) const;

  const FlatNetwork& network_;
  Rows rows_;
  std::vector<std::size_t> starts_;  // by slot
  std::vector<Arc> arcs_;
  std::vector<Quad> shifts_;
  MemoryBudget::Lease lease_;
};

}  // namespace mva::core::moves
