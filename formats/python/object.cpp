#include "formats/python/object.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "formats/arithmetic.hpp"
#include "model/limits.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;
constexpr std::size_t kHeaviest = 100'000;
constexpr std::size_t kFewKeys = 16;

void check_weight(double weight) {
  if (weight > kHeaviest) throw Error(fmt::format("a string or list is past the limit of {} items", kHeaviest));
}

[[noreturn]] void mismatch(std::string_view verb, const Object& a, const Object& b) {
  throw Error(fmt::format("cannot {} {} and {}", verb, a.type_name(), b.type_name()));
}

/// Exact for every integer and double, as Python's comparisons are.
long double exact(const Object& number) {
  return number.is_whole() ? static_cast<long double>(number.integer) : number.real;
}

bool equal(const Object& a, const Object& b);

/// Objects that are equal, like 1, 1.0 and True, have one hash.
std::uint64_t hash_of(const Object& object) {
  if (object.is_whole()) return mix(0, object.integer);
  if (object.is_number()) {
    const bool whole = object.real >= -0x1p63 && object.real < 0x1p63 && object.real == std::trunc(object.real);
    return mix(0, whole ? static_cast<std::int64_t>(object.real) : std::bit_cast<std::int64_t>(object.real));
  }
  if (!object.content) return 0;
  const Object::Content& content = *object.content;
  std::uint64_t hash = stable_hash(content.text);
  for (std::size_t i = 0; i < content.items.size(); ++i) {
    const std::uint64_t beside = object.type == Type::dict  ? hash_of(content.values[i])
                                 : object.type == Type::set ? 0
                                                            : i;
    hash += mix(hash_of(content.items[i]), beside);
  }
  return hash;
}

/// Where `wanted` is among the items, or their number.
std::size_t position(const Object::Content& content, const Object& wanted) {
  const std::vector<Object>& items = content.items;
  if (content.places.empty())
    return std::find_if(items.begin(), items.end(), [&](const Object& item) { return equal(item, wanted); }) -
           items.begin();
  const auto [begin, end] = content.places.equal_range(hash_of(wanted));
  const auto found = std::find_if(begin, end, [&](const auto& place) { return equal(items[place.second], wanted); });
  return found == end ? items.size() : found->second;
}

bool equal(const Object& a, const Object& b) {
  if (a.is_number() && b.is_number()) return exact(a) == exact(b);
  if (a.type != b.type) return false;
  if (!a.content) return true;
  const Object::Content& x = *a.content;
  const Object::Content& y = *b.content;
  if (x.text != y.text || x.items.size() != y.items.size()) return false;
  for (std::size_t i = 0; i < x.items.size(); ++i) {
    const std::size_t j = a.type >= Type::set ? position(y, x.items[i]) : i;
    if (j == y.items.size() || (a.type < Type::set && !equal(x.items[i], y.items[j]))) return false;
    if (a.type == Type::dict && !equal(x.values[i], y.values[j])) return false;
  }
  return true;
}

bool less(const Object& a, const Object& b, bool or_equal) {
  if (a.is_number() && b.is_number()) return or_equal ? exact(a) <= exact(b) : exact(a) < exact(b);
  if (a.type != b.type || a.type < Type::text || a.type > Type::tuple) mismatch("order", a, b);
  if (a.type == Type::text) return or_equal ? a.content->text <= b.content->text : a.content->text < b.content->text;
  const auto& x = a.content->items;
  const auto& y = b.content->items;
  const auto [i, j] = std::mismatch(x.begin(), x.end(), y.begin(), y.end(), equal);
  if (i != x.end() && j != y.end()) return less(*i, *j, or_equal);
  return or_equal ? x.size() <= y.size() : x.size() < y.size();
}

bool contains(const Object& container, const Object& item) {
  if (container.is_collection()) return position(*container.content, item) < container.content->items.size();
  if (container.type != Type::text || item.type != Type::text) mismatch("apply 'in' to", item, container);
  return container.content->text.find(item.content->text) != std::string::npos;
}

Object real_arithmetic(Operator op, double a, double b) {
  if (op == Operator::add) return Object::of(a + b);
  if (op == Operator::subtract) return Object::of(a - b);
  if (op == Operator::multiply) return Object::of(a * b);
  if (op == Operator::power) {
    if (a == 0 && b < 0 && std::isfinite(b)) throw Error("division by zero");
    const double result = std::pow(a, b);
    if (std::isfinite(a) && std::isfinite(b) && !std::isfinite(result))
      throw Error(std::isnan(result) ? "a power is not a real number" : "a power is too large");
    return Object::of(result);
  }
  if (op > Operator::power) throw Error("bit operators need integers");
  if (b == 0) throw Error("division by zero");
  if (op == Operator::divide) return Object::of(a / b);
  // The remainder takes the sign of the divisor, and the quotient is the whole number that goes with it.
  double remainder = std::fmod(a, b);
  double quotient = (a - remainder) / b;
  if (remainder != 0 && (remainder < 0) != (b < 0)) {
    remainder += b;
    quotient -= 1;
  }
  if (op == Operator::modulo) return Object::of(remainder == 0 ? std::copysign(0.0, b) : remainder);
  const double whole = std::floor(quotient);
  return Object::of(quotient == 0 ? std::copysign(0.0, a / b) : quotient - whole > 0.5 ? whole + 1 : whole);
}

Object whole_arithmetic(Operator op, std::int64_t a, std::int64_t b) {
  switch (op) {
    case Operator::add:
      return checked(checked_add(a, b));
    case Operator::subtract:
      return checked(checked_subtract(a, b));
    case Operator::multiply:
      return checked(checked_multiply(a, b));
    case Operator::bit_and:
      return Object::of(a & b);
    case Operator::bit_or:
      return Object::of(a | b);
    case Operator::bit_xor:
      return Object::of(a ^ b);
    default:
      break;
  }
  if (op == Operator::power && b >= 0) return checked(checked_power(a, b));
  if (op == Operator::power || op == Operator::divide)
    return real_arithmetic(op, static_cast<double>(a), static_cast<double>(b));
  if (b == 0) throw Error("division by zero");
  if (b == -1) return checked(op == Operator::modulo ? 0 : checked_subtract(0, a));
  const bool adjust = a % b != 0 && (a % b < 0) != (b < 0);
  return Object::of(op == Operator::modulo ? a % b + (adjust ? b : 0) : a / b - (adjust ? 1 : 0));
}

bool is_sequence(const Object& object) {
  return object.type >= Type::text && object.type <= Type::tuple;
}

Object concatenate(const std::vector<const Object*>& parts, Type type) {
  Object::Content all;
  for (const Object* part : parts) {
    all.text += part->content->text;
    all.items.insert(all.items.end(), part->content->items.begin(), part->content->items.end());
  }
  return type == Type::text ? Object::of(std::move(all.text)) : Object::collection(type, std::move(all.items));
}

}  // namespace

Object checked(std::optional<std::int64_t> value) {
  if (!value) throw Error("an integer is past the limit of 64 bits");
  return Object::of(*value);
}

Object Object::of(std::string value) {
  const std::size_t weight = 1 + value.size();
  check_weight(static_cast<double>(weight));
  return {Type::text, 0, 0, std::make_shared<const Content>(Content{std::move(value), {}, {}, weight, 0})};
}

Object Object::collection(Type type, std::vector<Object> items, std::vector<Object> values) {
  Content content;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const std::size_t at = type >= Type::set ? position(content, items[i]) : i;
    if (at == content.items.size()) {
      // What holds a NaN equals nothing, so it could only lengthen the search for its like.
      if (type >= Type::set && items.size() > kFewKeys && (content.places.empty() || equal(items[i], items[i])))
        content.places.emplace(hash_of(items[i]), at);
      content.items.push_back(std::move(items[i]));
    }
    if (type != Type::dict) continue;
    content.values.resize(content.items.size());
    content.values[at] = std::move(values[i]);
  }
  for (const auto* list : {&content.items, &content.values}) {
    for (const Object& item : *list) {
      content.weight += item.content ? item.content->weight : 1;
      content.depth = std::max(content.depth, item.content ? item.content->depth + 1 : 1);
    }
  }
  check_weight(static_cast<double>(content.weight));
  if (content.depth > limits::kNesting)
    throw Error(fmt::format("a list nests past the limit of {} levels", limits::kNesting));
  return {type, 0, 0, std::make_shared<const Content>(std::move(content))};
}

double Object::as_real() const {
  if (!is_number()) throw Error(fmt::format("expected a number, but got {}", type_name()));
  return is_whole() ? static_cast<double>(integer) : real;
}

bool Object::truth() const {
  return content ? !content->text.empty() || !content->items.empty() : integer != 0 || real != 0;
}

std::vector<Object> Object::items() const {
  if (is_collection()) return content->items;
  if (type != Type::text) throw Error(fmt::format("cannot iterate over {}", type_name()));
  std::vector<Object> characters;
  const std::string& text = content->text;
  for (std::size_t at = 0, end = 1; at < text.size(); at = end++) {
    while (end < text.size() && (static_cast<unsigned char>(text[end]) & 0xc0) == 0x80) ++end;
    characters.push_back(of(text.substr(at, end - at)));
  }
  return characters;
}

std::string Object::type_name() const {
  constexpr std::array kNames{"nothing", "None", "bool", "int", "float", "str", "list", "tuple", "set", "dict"};
  return kNames[static_cast<std::size_t>(type)];
}

std::string Object::str() const {
  if (type == Type::text) return content->text;
  if (type == Type::boolean) return integer != 0 ? "True" : "False";
  if (type == Type::integer) return std::to_string(integer);
  if (type != Type::real) return type_name();
  const std::string text = std::isnan(real) ? "nan" : fmt::format("{}", real);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

Object arithmetic(Operator op, const Object& a, const Object& b) {
  if (a.is_whole() && b.is_whole()) {
    const Object result = whole_arithmetic(op, a.integer, b.integer);
    return op >= Operator::bit_and && a.type == Type::boolean && b.type == Type::boolean ? Object::of(result.truth())
                                                                                         : result;
  }
  if (a.is_number() && b.is_number()) return real_arithmetic(op, a.as_real(), b.as_real());
  if (op == Operator::add && is_sequence(a) && a.type == b.type) return concatenate({&a, &b}, a.type);
  if (op == Operator::multiply && a.is_whole() && is_sequence(b)) return arithmetic(op, b, a);
  if (op != Operator::multiply || !is_sequence(a) || !b.is_whole()) mismatch("do arithmetic on", a, b);
  const std::int64_t times = a.truth() ? std::max<std::int64_t>(b.integer, 0) : 0;
  check_weight(static_cast<double>(times) * static_cast<double>(a.content->weight - 1));
  return concatenate(std::vector(times, &a), a.type);
}

bool compare(Operator op, const Object& a, const Object& b) {
  switch (op) {
    case Operator::equal:
      return equal(a, b);
    case Operator::not_equal:
      return !equal(a, b);
    case Operator::less:
      return less(a, b, false);
    case Operator::less_equal:
      return less(a, b, true);
    case Operator::greater:
      return less(b, a, false);
    case Operator::greater_equal:
      return less(b, a, true);
    case Operator::in:
      return contains(b, a);
    case Operator::not_in:
      return !contains(b, a);
    default:
      break;
  }
  if (a.type > Type::boolean && b.type > Type::boolean)
    throw Error("'is' is only defined for None, True and False; use ==");
  return (a.type == b.type && equal(a, b)) == (op == Operator::is);
}

Object negate(const Object& a) {
  return a.is_whole() ? checked(checked_subtract(0, a.integer)) : Object::of(-a.as_real());
}

Object subscript(const Object& container, const Object& index) {
  if (container.type == Type::dict) {
    const std::size_t at = position(*container.content, index);
    if (at == container.content->items.size()) throw Error("the dict has no key " + quote(index.str()));
    return container.content->values[at];
  }
  if (!is_sequence(container) || !index.is_whole()) mismatch("subscript with", container, index);
  if (container.type == Type::text) return subscript(Object::collection(Type::list, container.items()), index);
  const auto size = static_cast<std::int64_t>(container.content->items.size());
  if (index.integer < -size || index.integer >= size)
    throw Error(fmt::format("index {} is out of range", index.integer));
  return container.content->items[index.integer < 0 ? index.integer + size : index.integer];
}

}  // namespace mva::core::python
