#include "algorithms/prices/admission.hpp"

#include <cmath>

namespace mva::core::prices {
namespace {

constexpr int kMostCounted = 1 << 24;
constexpr int kLargestShift = 62;

bool is_size(double number) {
  return number >= 0 && number < 1e30;
}

bool are_finite(const std::vector<double>& numbers, int size) {
  return count(numbers) == size && std::ranges::all_of(numbers, [](double number) { return std::abs(number) < 1e100; });
}

bool are_prices(const std::vector<Cost>& prices, int shift, Extent extent) {
  return count(prices) == extent.equations && std::abs(static_cast<double>(shift)) <= kLargestShift &&
         std::ranges::all_of(prices, [](Cost price) { return std::abs(price) <= kMostWeight; });
}

bool is_offer(const Offer& offer, Extent extent) {
  return is_cost(offer.cost) && count(offer.supply) == extent.equations && std::ranges::all_of(offer.supply, is_cost);
}

bool are_classes(const Classes& classes) {
  return classes.size > 0 && std::ranges::is_sorted(classes.cuts) && classes.low < kForbidden - classes.size &&
         (classes.cuts.empty() || count(classes.cuts) == classes.size - 1);
}

bool has_whole_costs(const Coupling& coupling, int equations) {
  const bool counts_tuples = coupling.classes.cuts.empty() && coupling.classes.low == 0 &&
                             tuple_count(coupling.sizes) == coupling.classes.size;
  const auto is_later = [&](const Subtotal& subtotal) {
    return subtotal.equation >= coupling.first_equation + coupling.equations() && subtotal.equation < equations;
  };
  return are_classes(coupling.classes) && count(coupling.costs) == coupling.classes.size &&
         (!coupling.is_table() || counts_tuples) && std::ranges::all_of(coupling.subtotals.items, is_later) &&
         (coupling.subtotals.items.empty() || count(coupling.subtotals) == coupling.classes.size);
}

}  // namespace

bool are_whole(const Couplings& couplings, bool as_outline) {
  double equations = 0;
  for (const Coupling& coupling : couplings.all) {
    if (coupling.first_equation != equations ||
        (&coupling != couplings.all.data() && (&coupling)[-1].key >= coupling.key))
      return false;
    for (const int size : coupling.is_table() ? coupling.sizes : std::vector{1}) {
      if (size < 1 || (equations += size) > kMostCounted) return false;
    }
  }
  return std::ranges::all_of(couplings.all, [&](const Coupling& coupling) {
    return as_outline ? coupling.costs.empty() && coupling.subtotals.items.empty()
                      : has_whole_costs(coupling, couplings.equations());
  });
}

bool fits(const Prices& command, Extent extent) {
  return are_prices(command.prices, command.shift, extent) && command.widest >= 0;
}

bool fits(const Restrict& command, Extent extent) {
  return command.room.empty() || count(command.room) == extent.equations;
}

bool fits(const Mix& command, Extent extent) {
  return are_finite(command.prices, extent.equations) &&
         std::ranges::all_of(command.shares, [](const auto& entry) { return is_size(entry.second); });
}

bool fits(const Close& command, Extent extent) {
  return are_prices(command.prices, command.shift, extent);
}

bool fits(const Sweep& command, Extent extent) {
  const auto is_penalty = [](const Penalty& own) { return are_finite({own.least, own.below, own.above}, 3); };
  return are_finite(command.prices, extent.equations) && are_finite(command.noise, extent.equations) &&
         std::abs(static_cast<double>(command.shift)) <= kLargestShift &&
         count(command.penalties) == extent.couplings && std::ranges::all_of(command.penalties, is_penalty) &&
         count(command.states) == extent.couplings &&
         (command.offer.supply.empty() || is_offer(command.offer, extent)) && is_cost(command.offer.cost) &&
         is_size(command.work) && command.chance >= 0;
}

bool fits(const SurveyReply& reply, Extent /*extent*/) {
  return std::ranges::all_of(reply.movers,
                             [](const auto& entry) { return entry.second > 0 && entry.second < kMostCounted; });
}

bool fits(const SeparateReply& reply, Extent /*extent*/) {
  return are_whole(reply.couplings, false) && std::ranges::all_of(reply.components, [](const auto& entry) {
           return entry.second >= 0 && entry.second < kMostCounted;
         });
}

bool fits(const CompileReply& reply, Extent extent) {
  constexpr double kBitsOfACost = 64;
  return count(reply.units) == extent.equations && std::ranges::all_of(reply.units, is_cost) &&
         is_size(reply.ceiling) && is_size(reply.spreads) && reply.log_spreads >= 0 &&
         reply.log_spreads <= kBitsOfACost * reply.spreads;
}

bool fits(const PricesReply& reply, Extent extent) {
  int aggregate = -1;
  for (const Column& column : reply.columns) {
    if (column.aggregate <= std::exchange(aggregate, column.aggregate) || aggregate >= extent.aggregates ||
        !is_cost(column.cost))
      return false;
    int before = -1;
    for (const auto& [equation, amount] : column.subtotals) {
      if (equation <= std::exchange(before, equation) || equation >= extent.equations || !is_cost(amount)) return false;
    }
  }
  return reply.weight >= -kExcluded && reply.doubt >= 0 && reply.doubt <= kMostDoubt && is_size(reply.work);
}

bool fits(const RestrictReply& reply, Extent extent) {
  const auto is_range = [&](Range range) {
    return is_cost(range.least) && is_cost(range.most) && (reply.empty || range.least <= range.most);
  };
  return count(reply.ranges) == extent.equations && std::ranges::all_of(reply.ranges, is_range) && is_size(reply.work);
}

bool fits(const MixReply& reply, Extent extent) {
  return is_offer(reply.offer, extent);
}

bool fits(const CloseReply& reply, Extent /*extent*/) {
  return is_size(reply.work);
}

bool fits(const SweepReply& reply, Extent extent) {
  return is_offer(reply.offer, extent) && is_size(reply.work);
}

}  // namespace mva::core::prices
