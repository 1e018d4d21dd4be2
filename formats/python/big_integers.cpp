#include "formats/python/big_integers.hpp"

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "base/text.hpp"

namespace mva::core::python {
namespace big {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
constexpr int kMostBits = 14'000;  // about the 4,300 digits that Python prints

int bits_of(const Integer& number) {
  return number == 0 ? 0 : static_cast<int>(msb(abs(number))) + 1;
}

void check_bits(const Integer& bits) {
  if (bits > kMostBits) throw Error("an integer is past the limit of " + std::to_string(kMostBits) + " bits");
}

Integer integer_of(const Object& number) {
  if (number.is_whole()) return number.integer;
  const std::size_t digits = number.content->text.size();
  spend(8 + digits * digits / 1000);
  return Integer(number.content->text);
}

Object object_of(const Integer& number) {
  if (number >= INT64_MIN && number <= INT64_MAX) return Object::of(number.convert_to<std::int64_t>());
  check_bits(bits_of(number));
  Object object = Object::of(number.str());
  spend(object.content->text.size() * object.content->text.size() / 1000);
  object.type = Object::Type::big;
  object.real = parse_real(object.content->text).value_or(number < 0 ? -HUGE_VAL : HUGE_VAL);
  return object;
}

/// Rounded once: the quotient has more bits than a float, and the last says whether anything was left.
Object quotient(const Integer& a, const Integer& b) {
  const int shift = 60 + bits_of(b) - bits_of(a);
  const Integer above = abs(a) << std::max(shift, 0);
  const Integer below = abs(b) << std::max(-shift, 0);
  const auto bits = Integer(above / below).convert_to<std::int64_t>() | (above % below != 0 ? 1 : 0);
  const double size = std::ldexp(static_cast<double>(bits), -shift);
  if (std::isinf(size)) throw Error("a quotient is too large for a float");
  return Object::of((a < 0) != (b < 0) ? -size : size);
}

Integer floor_quotient(const Integer& a, const Integer& b) {
  return a / b - (a % b != 0 && (a < 0) != (b < 0) ? 1 : 0);
}

Integer power(const Integer& base, const Integer& exponent) {
  if (bits_of(base) <= 1) return exponent == 0 ? Integer(1) : exponent % 2 == 1 ? base : base * base;
  check_bits((bits_of(base) - 1) * exponent);
  return pow(base, exponent.convert_to<unsigned>());
}

Integer result_of(Operator op, const Integer& a, const Integer& b) {
  switch (op) {
    case Operator::add:
      return a + b;
    case Operator::subtract:
      return a - b;
    case Operator::multiply:
      return a * b;
    case Operator::floor_divide:
      return floor_quotient(a, b);
    case Operator::modulo:
      return a - b * floor_quotient(a, b);
    case Operator::power:
      return power(a, b);
    case Operator::shift_left:
      return a == 0 ? a : a * power(2, b);
    case Operator::shift_right:
      return floor_quotient(a, power(2, std::min<Integer>(b, kMostBits)));
    case Operator::bit_and:
      return a & b;
    case Operator::bit_or:
      return a | b;
    default:
      return a ^ b;
  }
}

}  // namespace
}  // namespace big

Object big_arithmetic(Operator op, const Object& a, const Object& b) {
  const big::Integer x = big::integer_of(a);
  const big::Integer y = big::integer_of(b);
  return op == Operator::divide ? big::quotient(x, y) : big::object_of(big::result_of(op, x, y));
}

std::optional<Object> integer_in(std::string_view text, int base) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  big::Integer number;
  for (const char c : lower(text)) {
    const std::size_t digit = std::string_view("0123456789abcdef", base).find(c);
    if (digit == std::string_view::npos) return std::nullopt;
    number = number * base + digit;
    big::check_bits(big::bits_of(number));
  }
  return text.empty() ? std::nullopt : std::optional(big::object_of(negative ? -number : number));
}

Object big_integer_of(double real) {
  return big::object_of(big::Integer(real));
}

std::partial_ordering big_order_of(const Object& a, const Object& b) {
  if (!a.is_integer()) return 0 <=> big_order_of(b, a);
  if (!b.is_integer() && !std::isfinite(b.real)) return 0.0 <=> b.real;
  // A float that is anywhere near such an integer has no fraction.
  return big::integer_of(a).compare(b.is_integer() ? big::integer_of(b) : big::Integer(std::trunc(b.real))) <=> 0;
}

}  // namespace mva::core::python
