#include "model/amount.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace mva::core {
namespace {

/// What 15 digits would give, for most doubles, at a fraction of the price of writing them out.
std::optional<Amount> without_text(double real) {
  if (std::abs(real) >= 1e6) return std::nullopt;
  const double scaled = real * 1e9;
  const double units = std::round(scaled);
  Amount amount{static_cast<std::int64_t>(units), kMostDecimals};
  // Equal: it is the double nearest to a decimal of at most 15 digits, which is therefore what they give.
  if (units / 1e9 != real) {
    // Below 10^4, taking 15 digits and scaling together move it by less than 0.007 units.
    const double lost = std::abs(scaled - units);
    if (std::abs(real) >= 1e4 || lost < 0.01 || lost > 0.49) return std::nullopt;
    amount.rounding = static_cast<float>(lost * 1e-9);
  }
  for (; amount.decimals > 0 && amount.units % 10 == 0; --amount.decimals) amount.units /= 10;
  return amount;
}

}  // namespace

Amount Amount::of(const Decimal& number) {
  if (number.infinite) return {0, 0, number.negative ? Kind::minus_infinity : Kind::plus_infinity};
  const auto places = static_cast<int>(
      std::clamp<std::int64_t>(std::min(-number.exponent, 18 - number.whole_digits()), 0, kMostDecimals));
  const Wide units = number.units(places);
  if (units >= INT64_MAX || units <= -INT64_MAX) return {units < 0 ? -1 : 1, 0, Kind::too_large};
  Amount amount{static_cast<std::int64_t>(units), static_cast<std::int8_t>(places)};
  if (places < -number.exponent) {
    // Only a warning reads this.
    const Wide lost = number.units(places + 17) - units * power_of_ten(17);
    amount.rounding =
        static_cast<float>(std::max(std::abs(static_cast<double>(lost)), 1.0) * std::pow(10.0, -places - 17));
  }
  for (; amount.decimals > 0 && amount.units % 10 == 0; --amount.decimals) amount.units /= 10;
  return amount;
}

std::optional<Amount> Amount::parse(std::string_view text) {
  if (const auto integer = parse_integer(text); integer && *integer != INT64_MIN) return Amount{*integer};
  const auto number = Decimal::parse(text);
  return number ? std::optional(of(*number)) : std::nullopt;
}

Amount Amount::of(double real) {
  if (std::abs(real) < 9e18 && real == std::trunc(real)) return {static_cast<std::int64_t>(real)};
  if (const auto quick = without_text(real)) return *quick;
  Amount amount = *parse(fmt::format("{:.15g}", real));
  if (amount.rounding < 1e-13F) amount.rounding = 0;  // the noise of arithmetic in doubles, not a loss
  return amount;
}

std::string CostScale::show(Cost total) const {
  const Cost unit = power_of_ten(unsure);
  const Cost exact = total + offset;
  return show_part((exact + (exact < 0 ? -unit : unit) / 2) / unit * unit);
}

std::string CostScale::show_part(Cost cost) const {
  const Cost size = std::abs(cost);
  const std::int64_t unit = power_of_ten(decimals);
  std::string text = fmt::format("{}{}", cost != 0 && (cost < 0) != maximise ? "-" : "", size / unit);
  if (size % unit == 0) return text;
  text += fmt::format(".{:0{}}", size % unit, decimals);
  return text.erase(text.find_last_not_of('0') + 1);
}

}  // namespace mva::core
