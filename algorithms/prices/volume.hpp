// The volume algorithm: an ascent of the bound along an average of its subgradients.
//
// A round of prices gives the master one column for each aggregate. With far more equations than aggregates it would
// need thousands of rounds, so this gets near the prices first, at almost no cost beside the pricing.
#pragma once

#include "algorithms/prices/lagrangian.hpp"

namespace mva::core::prices {

class Volume {
 public:
  explicit Volume(const Lagrangian& lagrangian) : lagrangian_(lagrangian) {}

  /// Takes the bound at some prices, and what was supplied less what was used there; convex totals use nothing.
  /// Returns the next prices.
  std::vector<double> step(const std::vector<double>& prices, double bound, const std::vector<double>& excess);
  bool has_converged() const;

 private:
  /// The price after a proximal step, which takes the total's cost into account exactly.
  double step_of_convex(int coupling, double length) const;

  const Lagrangian& lagrangian_;
  std::vector<double> centre_;
  std::vector<double> direction_;
  double bound_ = 0;
  double length_ = 0;
  double longest_ = 0;
  int failures_ = 0;  // in a row
};

}  // namespace mva::core::prices
