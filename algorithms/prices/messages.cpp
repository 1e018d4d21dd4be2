#include "algorithms/prices/messages.hpp"

namespace mva::core::prices {
namespace {

void add_column(Column& column, const Column& more) {
  column.cost += more.cost;
  std::vector<Subtotal> both;
  std::ranges::merge(std::exchange(column.subtotals, {}), more.subtotals, std::back_inserter(both), {},
                     &Subtotal::equation, &Subtotal::equation);
  for (const Subtotal& subtotal : both) {
    if (column.subtotals.empty() || column.subtotals.back().equation != subtotal.equation)
      column.subtotals.push_back({subtotal.equation, 0});
    column.subtotals.back().amount += subtotal.amount;
  }
}

}  // namespace

void Offer::merge(const Offer& other) {
  cost = add(cost, other.cost);
  std::ranges::transform(supply, other.supply, supply.begin(), std::plus<>());
}

void SurveyReply::merge(const SurveyReply& other) {
  for (const auto& [total, agents] : other.movers) movers[total] += agents;
}

void SeparateReply::merge(const SeparateReply& other) {
  couplings.merge(other.couplings);
  components.insert(other.components.begin(), other.components.end());
}

void CompileReply::merge(const CompileReply& other) {
  ceiling += other.ceiling;
  log_spreads += other.log_spreads;
  spreads += other.spreads;
  std::ranges::transform(units, other.units, units.begin(), [](Cost a, Cost b) { return std::max(a, b); });
  exact = exact && other.exact;
}

void PricesReply::merge(const PricesReply& other) {
  weight = is_excluded(weight) || is_excluded(other.weight) ? kExcluded : weight + other.weight;
  doubt = std::min(doubt + other.doubt, kMostDoubt);
  work += other.work;
  std::vector<Column> both;
  std::ranges::merge(std::exchange(columns, {}), other.columns, std::back_inserter(both), {}, &Column::aggregate,
                     &Column::aggregate);
  for (Column& column : both) {
    !columns.empty() && columns.back().aggregate == column.aggregate ? add_column(columns.back(), column)
                                                                     : columns.push_back(std::move(column));
  }
}

void RestrictReply::merge(const RestrictReply& other) {
  empty = empty || other.empty;
  narrowed = narrowed || other.narrowed;
  std::ranges::transform(ranges, other.ranges, ranges.begin(), [](Range a, Range b) {
    return Range{a.least + b.least, a.most + b.most};
  });
  excluded.insert(excluded.end(), other.excluded.begin(), other.excluded.end());
  work += other.work;
}

void MaskedReply::merge(const MaskedReply& other) {
  wire::expect(words.size() == other.words.size());
  std::ranges::transform(words, other.words, words.begin(), std::plus<>());
  if (other.lot > lot) std::tie(lot, branch) = std::tie(other.lot, other.branch);
}

void MixReply::merge(const MixReply& other) {
  offer.merge(other.offer);
  if (std::pair(-other.score, other.branch.block) < std::pair(-score, branch.block))
    std::tie(score, branch) = std::tie(other.score, other.branch);
}

}  // namespace mva::core::prices
