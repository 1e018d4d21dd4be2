// Costs as files write them, and the one conversion between those and the solver's costs.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/index.hpp"
#include "model/decimal.hpp"
#include "tables/cost.hpp"

namespace mva::core {

inline constexpr int kMostDecimals = 9;

/// units / 10^decimals, or an infinity. One that is too large keeps only its sign.
struct Amount {
  enum class Kind : std::int8_t { finite, plus_infinity, minus_infinity, too_large, forbidden };

  std::int64_t units = 0;
  std::int8_t decimals = 0;
  Kind kind = Kind::finite;
  bool listed = false;  ///< for readers: the tuple was given a cost of its own
  float rounding = 0;   ///< how far this is from what was written

  static constexpr Amount forbidden() { return {0, 0, Kind::forbidden}; }
  /// Rounded to nine decimal places, or to 18 digits.
  static Amount of(const Decimal& number);
  static std::optional<Amount> parse(std::string_view text);
  /// Takes 15 significant digits, so that 0.1 + 0.2 is 0.3. `real` is not NaN.
  static Amount of(double real);
};

/// file cost = sign * (cost + offset) / 10^decimals, where the sign is negative when maximising.
struct CostScale {
  bool maximise = false;
  int decimals = 0;
  Cost offset = 0;
  Cost limit = kForbidden;  ///< a total at or above it is no solution
  int unsure = 0;           ///< the last decimal places of a total, which rounding may have changed
  MVA_FIELDS(maximise, decimals, offset, limit, unsure)

  std::string name_of_limit() const { return maximise ? "the lower bound" : "the upper bound"; }
  /// A total in the file's terms, to the digits that are sure.
  std::string show(Cost total) const;
  std::string show_exactly(Cost total) const { return show_part(total + offset); }
  /// The same without the offset.
  std::string show_part(Cost cost) const;
};

constexpr std::int64_t power_of_ten(int exponent) {
  return exponent == 0 ? 1 : 10 * power_of_ten(exponent - 1);
}

}  // namespace mva::core
