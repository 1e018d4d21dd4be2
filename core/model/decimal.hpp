// A number exactly as it was written, however long. Costs and bounds are compared and scaled in this form, never as
// floating point.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace mva::core {

__extension__ using Wide = __int128;

/// digits * 10^exponent, or an infinity.
struct Decimal {
  enum class Rounding { nearest, up };

  bool negative = false;
  bool infinite = false;
  std::string digits;  ///< no zero at either end, so empty for 0
  std::int64_t exponent = 0;

  /// 12, -0.5, 1e3, inf, +Infinity, .inf.
  static std::optional<Decimal> parse(std::string_view text);

  std::int64_t whole_digits() const { return static_cast<std::int64_t>(digits.size()) + exponent; }
  /// In units of 10^-decimals. Saturates at 10^36, far past any cost. A half rounds away from zero.
  Wide units(int decimals, Rounding rounding = Rounding::nearest) const;
  bool operator<(const Decimal& other) const;
};

}  // namespace mva::core
