#include "model/decimal.hpp"

#include <algorithm>
#include <tuple>

#include "base/text.hpp"

namespace mva::core {

std::optional<Decimal> Decimal::parse(std::string_view text) {
  text = trim(text);
  Decimal number{text.starts_with('-'), false, "", 0};
  if (number.negative || text.starts_with('+')) text.remove_prefix(1);
  if (const std::string word = lower(text); word == "inf" || word == "infinity" || word == ".inf") {
    number.infinite = true;
    return number;
  }
  if (const std::size_t e = text.find_first_of("eE"); e != std::string_view::npos) {
    const auto written = parse_integer(text.substr(e + 1));
    if (!written || is_space(text[e + 1])) return std::nullopt;
    number.exponent = std::clamp<std::int64_t>(*written, -1'000'000'000, 1'000'000'000);
    text = text.substr(0, e);
  }
  std::string& digits = number.digits = text;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    number.exponent -= static_cast<std::int64_t>(digits.size() - point);
  }
  if (digits.empty() || !std::all_of(digits.begin(), digits.end(), is_digit)) return std::nullopt;
  digits.erase(0, digits.find_first_not_of('0'));
  for (; !digits.empty() && digits.back() == '0'; ++number.exponent) digits.pop_back();
  return digits.empty() ? Decimal{} : number;
}

Wide Decimal::units(int decimals, Rounding rounding) const {
  constexpr std::int64_t kMostDigits = 36;
  const std::int64_t kept = whole_digits() + decimals;
  const auto written = static_cast<std::int64_t>(digits.size());
  Wide size = 0;
  if (infinite || kept > kMostDigits) {
    size = Wide{1'000'000'000'000'000'000} * 1'000'000'000'000'000'000;
  } else {
    for (std::int64_t at = 0; at < kept; ++at) size = size * 10 + (at < written ? digits[at] - '0' : 0);
    if (kept < written && (rounding == Rounding::up ? !negative : kept >= 0 && digits[kept] >= '5')) ++size;
  }
  return negative ? -size : size;
}

bool Decimal::operator<(const Decimal& other) const {
  if (negative != other.negative) return negative;
  const auto size = [](const Decimal& d) {
    return std::tuple(d.infinite, !d.digits.empty(), d.whole_digits(), std::string_view(d.digits));
  };
  return negative ? size(other) < size(*this) : size(*this) < size(other);
}

}  // namespace mva::core
