// Replies as words that can be added up under masks, so that the leader learns only the sum of all blocks.
//
// All components are then one aggregate. What would be merged by "or" is counted, and a greatest becomes a mean; that
// one only scales the steps. The sums are exact, so bounds hold as they do without masks.
#pragma once

#include "agents/masks.hpp"
#include "algorithms/prices/messages.hpp"

namespace mva::core::prices {

/// Each block does this, and the leader also undoes it for the sum.
class Masking {
 public:
  /// `columns` are those that every block holds.
  Masking(Masks& masks, int equations, std::vector<ColumnId> columns)
      : masks_(masks), equations_(equations), columns_(std::move(columns)) {}

  MaskedReply mask(const CompileReply& reply);
  MaskedReply mask(const PricesReply& reply);
  MaskedReply mask(const RestrictReply& reply);
  MaskedReply mask(const MixReply& reply);
  MaskedReply mask(const CloseReply& reply);
  MaskedReply mask(const SweepReply& reply);

  // These throw RunError if the sum is too short.
  CompileReply unmask(const Compile& command, const MaskedReply& all);
  PricesReply unmask(const Prices& command, const MaskedReply& all);
  RestrictReply unmask(const Restrict& command, const MaskedReply& all);
  MixReply unmask(const Mix& command, const MaskedReply& all);
  CloseReply unmask(const Close& command, const MaskedReply& all);
  SweepReply unmask(const Sweep& command, const MaskedReply& all);

 private:
  template <class... Numbers>
  void put(Numbers... numbers) {
    (words_.push_back(static_cast<std::uint64_t>(static_cast<std::int64_t>(numbers))), ...);
  }
  void put_offer(const Offer& offer);
  MaskedReply seal();
  void open(const MaskedReply& all) { words_ = all.words; }
  std::int64_t take();
  double take_real() { return static_cast<double>(static_cast<std::uint64_t>(take())); }
  Offer take_offer();

  Masks& masks_;
  int equations_;
  std::vector<ColumnId> columns_;
  std::vector<std::uint64_t> words_;
  std::size_t taken_ = 0;
};

}  // namespace mva::core::prices
