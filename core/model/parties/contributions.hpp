// What parties add to the totals that their agreement declares.
//
// A formula can only be read once the values of its totals are known. So the parties first agree on each total's range.
// A reader then takes each total for a variable of that range, and read_as_totals() puts the terms in its place.
#pragma once

#include "model/builder.hpp"
#include "model/parties/exchange.hpp"

namespace mva::core {

struct DeclaredTotal {
  std::string name;
  Place place;
};

/// A total is (least + step * amount) / 10^decimals, for an amount from 0 to `steps`.
struct TotalRange {
  int decimals = 0;
  std::int64_t least = 0;
  std::int64_t step = 1;
  Cost steps = 0;
  Cost start = 0;  ///< the amount while every variable has its first value
};

struct Contributions {
  /// Collective. Each function of `amounts` adds to the total that it is named as.
  Contributions(Problem amounts, std::span<const DeclaredTotal> totals, Exchange& exchange);

  /// The most that these terms add to a total.
  Cost most(int total) const;

  std::shared_ptr<const Problem> written;
  std::vector<Total> inner;                   ///< the sums that terms read
  std::vector<std::vector<CostTable>> terms;  ///< these two by total
  std::vector<TotalRange> ranges;
};

/// The last variables of `problem` stand for totals with these ranges, and become totals of these terms. Those may read
/// `inner`, and variables that are added afterwards.
void read_as_totals(Problem& problem, std::span<const TotalRange> ranges, std::vector<Total> inner,
                    std::vector<std::vector<CostTable>> terms);

}  // namespace mva::core
