// The couplings' part of the bound, in integers: what each can do in the present branch, and its least at given prices.
#pragma once

#include <cmath>

#include "algorithms/prices/messages.hpp"

namespace mva::core::prices {

/// One side of a branch on a total.
struct Limit {
  int coupling;
  Range amounts;
};

/// Prices in units of 2^-shift, at which no sum of weights overflows.
struct FixedPrices {
  int shift = 0;
  std::vector<Cost> prices;

  double real(Cost weight) const { return std::ldexp(static_cast<double>(weight), -shift); }
};

class Lagrangian {
 public:
  Lagrangian(Couplings couplings, const CompileReply& scales);

  const Couplings& couplings() const { return couplings_; }
  int equations() const { return count(units_); }
  /// The size of a typical supply to it.
  double unit(int equation) const { return units_[equation]; }
  /// A typical difference between two costs.
  double spread() const { return spread_; }

  /// Takes what the components can supply in a branch; the first must be the whole problem. Returns how far each supply
  /// may be from its least and its most, or nothing if a coupling has no state left.
  std::optional<std::vector<Range>> restrict(std::vector<Range> supply, std::span<const Limit> limits);
  bool allows(int coupling, Cost state) const;
  Cost cost(int coupling, Cost state) const {
    const Coupling& own = couplings_.all[coupling];
    return own.costs[own.classes.of(state)];
  }
  /// A total that nothing reads, and whose cost is convex.
  bool is_convex(int coupling) const { return convex_[coupling] != 0; }
  /// Of a total: amounts between which its cost is linear or forbidden.
  std::span<const Cost> corners(int coupling) const { return corners_[coupling]; }

  /// No price should be larger, since it could prove nothing more.
  double largest_price(int equation) const;
  FixedPrices fix(std::span<const double> prices) const;
  /// Its allowed state whose cost and priced subtotals weigh least, and that weight.
  std::pair<Cost, Cost> minimise(int coupling, const FixedPrices& prices) const;
  /// The bound that follows from the sum of all least weights. It is kForbidden beyond the cost of any assignment.
  Cost bound(Cost weight, int shift) const;

 private:
  void find_corners(int coupling, Cost most);
  bool restrict_total(int coupling, std::span<Range> supply, std::span<Range> room);
  bool restrict_table(int coupling, std::span<Range> supply, std::span<Range> room);

  Couplings couplings_;
  std::vector<double> units_;
  double ceiling_;
  double spread_;
  std::vector<double> reach_;               // by equation: the most that can ever be supplied
  std::vector<std::vector<Cost>> corners_;  // these two by coupling
  std::vector<char> convex_;
  std::vector<Range> ranges_;  // by equation: what its coupling may use in this branch
};

}  // namespace mva::core::prices
