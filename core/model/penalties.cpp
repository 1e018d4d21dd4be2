#include "model/penalties.hpp"

#include <algorithm>

namespace mva::core {
namespace {

/// As a cost to minimise, roughly. Nothing if it is infinite.
std::optional<double> size_of(const Amount& amount, bool maximise) {
  const double sign = maximise ? -1 : 1;
  if (amount.kind == Amount::Kind::too_large) return sign * static_cast<double>(amount.units) * 1e19;
  if (amount.kind != Amount::Kind::finite) return std::nullopt;
  return sign * static_cast<double>(amount.units) / static_cast<double>(power_of_ten(amount.decimals));
}

}  // namespace

void PenaltySizes::add(std::span<const Amount> function) {
  for (int at = 0; at < kPowers; ++at) {
    const double power = std::pow(10.0, kLeastPower + at);
    double largest = 0;
    for (const Amount& amount : function) {
      const double size = size_of(amount, maximise_).value_or(0);
      if (size >= power) {
        least_above_[at] = std::min(least_above_[at], size);
        continue;
      }
      largest = std::max(largest, std::abs(size));
      decimals_[at] = std::max<int>(decimals_[at], amount.decimals);
    }
    reach_[at] += largest;
  }
}

std::optional<double> PenaltySizes::threshold() const {
  for (int at = kPowers; at-- > 0;) {
    const bool fits = reach_[at] * static_cast<double>(power_of_ten(decimals_[at])) < 1.5e18;
    if (fits && std::isfinite(least_above_[at]) && least_above_[at] > 3 * reach_[at])
      return std::pow(10.0, kLeastPower + at);
  }
  return std::nullopt;
}

bool forbid_penalties(std::span<Amount> function, double threshold, bool maximise) {
  bool any = false;
  for (Amount& amount : function) {
    if (size_of(amount, maximise).value_or(0) < threshold) continue;
    amount = Amount::forbidden();
    any = true;
  }
  return any;
}

}  // namespace mva::core
