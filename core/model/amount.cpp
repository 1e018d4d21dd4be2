#include "model/amount.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace mva::core {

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
