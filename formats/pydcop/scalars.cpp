#include "formats/pydcop/scalars.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

using python::Object;

std::optional<std::int64_t> in_base(std::string_view digits, int base) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, base);
  const bool whole = error == std::errc() && end == digits.data() + digits.size() && digits[0] != '-';
  return whole ? std::optional(number) : std::nullopt;
}

/// Hours, minutes and so on.
std::optional<std::int64_t> in_sixties(std::string_view digits) {
  const std::vector<std::string_view> parts = split(digits, ':');
  auto number = in_base(parts[0], 10);
  for (const std::string_view part : std::span(parts).subspan(1)) {
    const auto digit = in_base(part, 10);
    if (!number || !digit || *digit > 59 || part.size() > 2 || *number > INT64_MAX / 61) return std::nullopt;
    number = *number * 60 + *digit;
  }
  return number;
}

std::optional<std::int64_t> yaml_integer(std::string_view digits) {
  if (digits.starts_with("0x")) return in_base(digits.substr(2), 16);
  if (digits.starts_with("0b")) return in_base(digits.substr(2), 2);
  return digits.starts_with('0') ? in_base(digits, 8) : in_sixties(digits);
}

/// It needs a point, and its exponent needs a sign.
std::optional<double> yaml_real(std::string_view digits) {
  if (lower(digits) == ".inf") return INFINITY;
  const std::size_t point = digits.find('.');
  const std::size_t exponent = digits.find_first_of("eE");
  // Python's integers have no end, so these are numbers too.
  const bool huge = !digits.starts_with('0') && std::ranges::all_of(digits, is_digit);
  if (point == std::string_view::npos) return huge ? parse_real(digits) : std::nullopt;
  if (exponent != std::string_view::npos && digits.find_first_of("+-", exponent) != exponent + 1) return std::nullopt;
  if (digits.find(':') == std::string_view::npos) return parse_real(digits);
  const auto whole = in_sixties(digits.substr(0, point));
  const auto fraction = parse_real("0" + std::string(digits.substr(point)));
  return whole && fraction ? std::optional(static_cast<double>(*whole) + *fraction) : std::nullopt;
}

}  // namespace

Object bare_word(std::string_view text) {
  if (const auto truth = parse_boolean(text)) return Object::of(*truth);
  const int sign = text.starts_with('-') ? -1 : 1;
  std::string digits(text.substr(sign < 0 || text.starts_with('+') ? 1 : 0));
  if (digits.empty() || (!is_digit(digits[0]) && digits[0] != '.')) return Object::of(std::string(text));
  std::erase(digits, '_');
  if (const auto integer = yaml_integer(digits)) return Object::of(sign * *integer);
  if (parse_integer(text) == INT64_MIN) return Object::of(std::int64_t{INT64_MIN});
  if (const auto real = yaml_real(digits)) return Object::of(sign * *real);
  return Object::of(std::string(text));
}

Object object_of(const YamlNode& node, const ProblemBuilder& builder) {
  if (node.kind == YamlNode::Kind::null) return Object::none();
  if (node.kind == YamlNode::Kind::scalar) {
    Object object = node.quoted ? Object::of(node.text) : bare_word(node.text);
    if (object.type == Object::Type::integer && parse_integer(node.text).value_or(object.integer) != object.integer)
      builder.warn(node.place, fmt::format("{} is octal in YAML, and so is {}", quote(node.text), object.integer));
    return object;
  }
  std::vector<Object> items;
  std::vector<Object> values;
  for (const YamlNode* item : node.items) items.push_back(object_of(*item, builder));
  for (const auto& [key, value] : node.entries) {
    items.push_back(object_of(*key, builder));
    values.push_back(object_of(*value, builder));
  }
  try {
    return Object::collection(node.kind == YamlNode::Kind::list ? Object::Type::list : Object::Type::dict,
                              std::move(items), std::move(values));
  } catch (const python::Error& error) {
    node.place.fail(error.what());
  }
}

}  // namespace mva::core::pydcop
