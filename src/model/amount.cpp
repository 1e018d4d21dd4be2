#include "model/amount.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace mva::core {
namespace {

/// digits * 10^exponent, rounded to the decimals that fit.
Amount from_digits(std::string digits, std::int64_t exponent) {
  digits.erase(0, digits.find_first_not_of('0'));
  for (; !digits.empty() && digits.back() == '0'; ++exponent) digits.pop_back();
  if (digits.empty()) return {};
  const std::int64_t whole_digits = count(digits) + exponent;
  if (whole_digits > 19) return {0, 0, Amount::Kind::too_large};
  if (exponent > 0) digits.append(static_cast<std::size_t>(exponent), '0');
  const std::int64_t decimals = std::clamp<std::int64_t>(std::min(-exponent, 18 - whole_digits), 0, kMostDecimals);
  const std::int64_t kept = whole_digits + decimals;
  const auto units = kept > 0 ? parse_integer(digits.substr(0, kept)) : 0;
  if (!units || *units == INT64_MAX) return {0, 0, Amount::Kind::too_large};
  Amount amount{*units, static_cast<std::int8_t>(decimals)};
  if (kept < count(digits)) {
    const double rest = *parse_real("0." + digits.substr(std::max<std::int64_t>(kept, 0), 17)) *
                        std::pow(10.0, std::min<double>(static_cast<double>(kept), 0));
    amount.units += rest >= 0.5 ? 1 : 0;
    amount.rounding = static_cast<float>(std::min(rest, 1 - rest) * std::pow(10.0, -static_cast<double>(decimals)));
  }
  for (; amount.decimals > 0 && amount.units % 10 == 0; --amount.decimals) amount.units /= 10;
  return amount;
}

}  // namespace

std::optional<Amount> Amount::parse(std::string_view text) {
  if (const auto integer = parse_integer(text); integer && *integer != INT64_MIN) return Amount{*integer};
  text = trim(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (const std::string word = lower(text); word == "inf" || word == "infinity" || word == ".inf") {
    return Amount{0, 0, negative ? Kind::minus_infinity : Kind::plus_infinity};
  }
  std::int64_t exponent = 0;
  if (const std::size_t e = text.find_first_of("eE"); e != std::string_view::npos) {
    const auto written = parse_integer(text.substr(e + 1));
    if (!written || is_space(text[e + 1])) return std::nullopt;
    exponent = std::clamp<std::int64_t>(*written, -1'000'000'000, 1'000'000'000);
    text = text.substr(0, e);
  }
  std::string digits(text);
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<std::int64_t>(digits.size() - point);
  }
  if (digits.empty() || !std::all_of(digits.begin(), digits.end(), is_digit)) return std::nullopt;
  Amount amount = from_digits(std::move(digits), exponent);
  if (negative) amount.units = -amount.units;
  return amount;
}

Amount Amount::of(double real) {
  if (std::abs(real) < 9e18 && real == std::trunc(real)) return {static_cast<std::int64_t>(real)};
  Amount amount = *parse(fmt::format("{:.15g}", real));
  if (amount.rounding < 1e-13F) amount.rounding = 0;  // the noise of arithmetic in doubles, not a loss
  return amount;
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
