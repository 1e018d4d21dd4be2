#include "algorithms/prices/masking.hpp"
#include "model/decimal.hpp"

namespace mva::core::prices {
namespace {

constexpr double kMostWork = 1e15;

double bounded(double work) {
  return std::min(work, kMostWork);
}

}  // namespace

MaskedReply Masking::seal() {
  masks_.add_to(words_);
  return {std::move(words_)};
}

std::int64_t Masking::take() {
  wire::expect(taken_ < words_.size());
  return static_cast<std::int64_t>(words_[taken_++]);
}

void Masking::put_offer(const Offer& offer) {
  const bool forbidden = offer.cost >= kForbidden;
  put(forbidden, forbidden ? 0 : offer.cost);
  for (const Cost amount : offer.supply) put(amount);
}

Offer Masking::take_offer() {
  const bool forbidden = take() != 0;
  Offer offer{take(), {}};
  if (forbidden) offer.cost = kForbidden;
  while (count(offer.supply) < equations_) offer.supply.push_back(take());
  return offer;
}

MaskedReply Masking::mask(const CompileReply& reply) {
  put(reply.ceiling, reply.log_spreads, reply.spreads, !reply.exact);
  for (const Cost unit : reply.units) put(unit, unit > 0);
  return seal();
}

CompileReply Masking::unmask(const Compile& /*command*/, const MaskedReply& all) {
  open(all);
  CompileReply reply{take_real(), take_real(), take_real(), {}, take() == 0};
  while (count(reply.units) < equations_) {
    const Cost sum = take();
    reply.units.push_back(sum / std::max<Cost>(take(), 1));
  }
  return reply;
}

MaskedReply Masking::mask(const PricesReply& reply) {
  Offer offer{reply.columns.empty() ? kForbidden : reply.columns[0].cost, std::vector<Cost>(equations_)};
  for (const auto& [equation, amount] :
       reply.columns.empty() ? std::span<const Subtotal>() : reply.columns[0].subtotals)
    offer.supply[equation] = amount;
  put_offer(offer);
  // A doubt may be as large as any weight, so many would wrap in one word.
  put(reply.columns.empty() ? 0 : reply.weight, reply.doubt >> 32, reply.doubt & UINT32_MAX, bounded(reply.work));
  return seal();
}

PricesReply Masking::unmask(const Prices& /*command*/, const MaskedReply& all) {
  open(all);
  const Offer offer = take_offer();
  PricesReply reply{{}, take(), 0, 0};
  const Wide high = Wide{take()} * (Wide{1} << 32);
  reply.doubt = static_cast<Cost>(std::clamp<Wide>(high + take(), 0, kMostDoubt));
  reply.work = take_real();
  if (offer.cost >= kForbidden) return reply.weight = kExcluded, reply;
  Column& column = reply.columns.emplace_back(Column{0, offer.cost, {}});
  for (int equation = 0; equation < equations_; ++equation) {
    if (offer.supply[equation] != 0) column.subtotals.push_back({equation, offer.supply[equation]});
  }
  return reply;
}

MaskedReply Masking::mask(const RestrictReply& reply) {
  put(reply.empty, reply.narrowed, bounded(reply.work));
  for (const Range& range : reply.ranges) put(range.least, range.most);
  for (const ColumnId& column : columns_) put(std::ranges::binary_search(reply.excluded, column));
  return seal();
}

RestrictReply Masking::unmask(const Restrict& /*command*/, const MaskedReply& all) {
  open(all);
  RestrictReply reply{take() != 0, take() != 0, {}, {}, take_real()};
  while (count(reply.ranges) < equations_) reply.ranges.push_back({take(), take()});
  std::ranges::copy_if(columns_, std::back_inserter(reply.excluded), [&](ColumnId /*column*/) { return take() != 0; });
  return reply;
}

/// A score would tell what a value supplies. The lot tells only whether the mix divides a node.
MaskedReply Masking::mask(const MixReply& reply) {
  constexpr double kScoreOfAWholeMix = 1e-12;
  put_offer(reply.offer);
  MaskedReply masked = seal();
  if (reply.score < 0) return masked;
  masked.lot = (reply.score > kScoreOfAWholeMix ? 1 : 0) + static_cast<double>(masks_.secret() >> 11) * 0x1p-53;
  masked.branch = reply.branch;
  return masked;
}

MixReply Masking::unmask(const Mix& /*command*/, const MaskedReply& all) {
  open(all);
  if (!all.branch) return {take_offer()};
  return {take_offer(), all.lot >= 1 ? 1 : 0.0, *all.branch};
}

MaskedReply Masking::mask(const CloseReply& reply) {
  put(bounded(reply.work));
  return seal();
}

CloseReply Masking::unmask(const Close& /*command*/, const MaskedReply& all) {
  open(all);
  return {take_real()};
}

MaskedReply Masking::mask(const SweepReply& reply) {
  put_offer(reply.offer);
  put(bounded(reply.work));
  return seal();
}

SweepReply Masking::unmask(const Sweep& /*command*/, const MaskedReply& all) {
  open(all);
  return {take_offer(), take_real()};
}

}  // namespace mva::core::prices
