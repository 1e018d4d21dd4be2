#include "formats/python/operators.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/arithmetic.hpp"
#include "formats/python/big_integers.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;

[[noreturn]] void mismatch(std::string_view verb, const Object& a, const Object& b) {
  throw Error(fmt::format("cannot {} {} and {}", verb, a.known().type_name(), b.known().type_name()));
}

bool holds(const Object& collection, const Object& item) {
  return collection.find(item) < collection.content->items.size();
}

bool less(const Object& a, const Object& b, bool or_equal) {
  if (a.is_number() && b.is_number()) return or_equal ? std::is_lteq(order_of(a, b)) : std::is_lt(order_of(a, b));
  if (a.is_like_a_set() && b.is_like_a_set() && (a.type == Type::view || b.type == Type::view))
    return less(a.as_set(), b.as_set(), or_equal);
  if (a.type == Type::set && b.type == Type::set) {
    return (or_equal || a.content->items.size() < b.content->items.size()) &&
           std::ranges::all_of(a.items(), [&](const Object& item) { return holds(b, item); });
  }
  if (a.type != b.type || a.type < Type::text || a.type > Type::tuple) mismatch("order", a, b);
  if (a.type == Type::text) return or_equal ? a.as_text() <= b.as_text() : a.as_text() < b.as_text();
  const auto& x = a.content->items;
  const auto& y = b.content->items;
  const auto [i, j] = std::mismatch(x.begin(), x.end(), y.begin(), y.end(), equal);
  spend(i - x.begin());
  if (i != x.end() && j != y.end()) return less(*i, *j, or_equal);
  return or_equal ? x.size() <= y.size() : x.size() < y.size();
}

bool contains(const Object& container, const Object& item) {
  if (container.is_collection()) return holds(container, item.known());
  if (container.type == Type::view)
    return contains(container.integer == Object::kKeys ? container.content->items[0] : Object::list(container.items()),
                    item);
  if (container.type != Type::text || item.type != Type::text) mismatch("apply 'in' to", item, container);
  spend(container.content->text.size() / 256 * item.content->text.size() / 16);
  return container.as_text().find(item.content->text) != std::string::npos;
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

/// Nothing if it takes more than 64 bits.
std::optional<std::int64_t> in_64_bits(Operator op, std::int64_t a, std::int64_t b) {
  switch (op) {
    case Operator::add:
      return checked_add(a, b);
    case Operator::subtract:
      return checked_subtract(a, b);
    case Operator::multiply:
      return checked_multiply(a, b);
    case Operator::bit_and:
      return a & b;
    case Operator::bit_or:
      return a | b;
    case Operator::bit_xor:
      return a ^ b;
    case Operator::shift_left:
      return b < 63 ? checked_multiply(a, std::int64_t{1} << b) : std::nullopt;
    case Operator::shift_right:
      return a >> std::min<std::int64_t>(b, 63);
    case Operator::power:
      return checked_power(a, b);
    default:
      break;
  }
  if (b == -1) return op == Operator::modulo ? 0 : checked_subtract(0, a);
  const bool adjust = a % b != 0 && (a % b < 0) != (b < 0);
  return op == Operator::modulo ? a % b + (adjust ? b : 0) : a / b - (adjust ? 1 : 0);
}

Object integer_arithmetic(Operator op, const Object& a, const Object& b) {
  if (op >= Operator::divide && op <= Operator::shift_right) {
    if (op <= Operator::modulo && !b.truth()) throw Error("division by zero");
    if (op > Operator::power && exact(b) < 0) throw Error("a shift is negative");
    const bool as_floats = op == Operator::divide ? std::max(std::abs(exact(a)), std::abs(exact(b))) <= 0x1p53
                                                  : op == Operator::power && exact(b) < 0;
    if (as_floats) return real_arithmetic(op, a.as_real(), b.as_real());
  }
  const bool small = a.is_whole() && b.is_whole() && op != Operator::divide;
  const std::optional<std::int64_t> result = small ? in_64_bits(op, a.integer, b.integer) : std::nullopt;
  if (!result) return big_arithmetic(op, a, b);
  return op >= Operator::bit_and && a.type == Type::boolean && b.type == Type::boolean ? Object::of(*result != 0)
                                                                                       : Object::of(*result);
}

Object concatenate(const std::vector<const Object*>& parts, Type type) {
  Object::Content all;
  for (const Object* part : parts) {
    all.text += part->content->text;
    all.items.insert(all.items.end(), part->content->items.begin(), part->content->items.end());
  }
  return type == Type::text ? Object::of(std::move(all.text)) : Object::collection(type, std::move(all.items));
}

Object set_arithmetic(Operator op, const Object& a, const Object& b) {
  if (op != Operator::subtract && op < Operator::bit_and) mismatch("do arithmetic on", a, b);
  std::vector<Object> items = a.items();
  if (op != Operator::bit_or)
    std::erase_if(items, [&](const Object& item) { return holds(b, item) != (op == Operator::bit_and); });
  for (const Object& item : op >= Operator::bit_or ? b.items() : std::vector<Object>()) {
    if (!holds(a, item)) items.push_back(item);
  }
  return Object::collection(Type::set, std::move(items));
}

}  // namespace

Object arithmetic(Operator op, const Object& a, const Object& b) {
  if (a.is_integer() && b.is_integer()) return integer_arithmetic(op, a, b);
  if (a.is_number() && b.is_number()) return real_arithmetic(op, a.as_real(), b.as_real());
  if (a.type == Type::set && b.type == Type::set) return set_arithmetic(op, a, b);
  if ((a.type == Type::view && a.is_like_a_set()) || (b.type == Type::view && b.is_like_a_set()))
    return set_arithmetic(op, a.as_set(), b.as_set());
  if (a.type == Type::dict && b.type == Type::dict && op == Operator::bit_or) {
    Object::Content both = *a.content;
    both.items.insert(both.items.end(), b.content->items.begin(), b.content->items.end());
    both.values.insert(both.values.end(), b.content->values.begin(), b.content->values.end());
    return Object::collection(Type::dict, std::move(both.items), std::move(both.values));
  }
  if (op == Operator::add && a.is_sequence() && a.type == b.type) return concatenate({&a, &b}, a.type);
  if (op == Operator::multiply && a.is_whole() && b.is_sequence()) return arithmetic(op, b, a);
  if (op != Operator::multiply || !a.is_sequence() || !b.is_whole()) mismatch("do arithmetic on", a, b);
  const std::int64_t times = a.truth() ? std::max<std::int64_t>(b.integer, 0) : 0;
  check_length(static_cast<double>(times) * static_cast<double>(a.content->items.size() + a.content->text.size()));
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
  if (std::min(a.known().type, b.known().type) > Type::boolean)
    throw Error("'is' is only defined for None, True and False; use ==");
  return (a.type == b.type && equal(a, b)) == (op == Operator::is);
}

Object negate(const Object& a) {
  return a.is_integer() ? integer_arithmetic(Operator::subtract, Object::of(0), a) : Object::of(-a.as_real());
}

std::size_t place_in(const Object& sequence, const Object& index) {
  const auto size = static_cast<std::int64_t>(sequence.content->items.size());
  const std::int64_t at = index.as_whole();
  if (at < -size || at >= size) throw Error(fmt::format("index {} is out of range", at));
  return at < 0 ? at + size : at;
}

Object subscript(const Object& container, const Object& index) {
  if (container.type == Type::dict) {
    const std::size_t at = container.find(index.known());
    if (at == container.content->items.size()) throw Error("the dict has no key " + quote(index.str()));
    return container.content->values[at];
  }
  if ((!container.is_sequence() && container.type != Type::range) || !index.is_whole())
    mismatch("subscript with", container, index);
  if (container.type == Type::text) return subscript(Object::list(container.items()), index);
  return container.content->items[place_in(container, index)];
}

Object slice(const Object& sequence, std::span<const Object> bounds) {
  if (!sequence.known().is_sequence() && sequence.type != Type::range)
    throw Error("cannot slice " + sequence.type_name());
  const std::vector<Object> characters = sequence.type == Type::text ? sequence.items() : std::vector<Object>();
  const std::vector<Object>& all = sequence.type == Type::text ? characters : sequence.content->items;
  const auto size = static_cast<std::int64_t>(all.size());
  const std::int64_t step = bounds[2].type == Type::none ? 1 : std::clamp(bounds[2].as_whole(), -size - 1, size + 1);
  if (step == 0) throw Error("the step of a slice is zero");
  const std::int64_t least = step > 0 ? 0 : -1;
  const auto bound = [&](const Object& given, bool at_end) {
    if (given.type == Type::none) return at_end ? size + least : least;
    return std::clamp(given.as_whole() + (given.integer < 0 ? size : 0), least, size + least);
  };
  std::vector<Object> items;
  std::string text;
  for (std::int64_t at = bound(bounds[0], step < 0), end = bound(bounds[1], step > 0); step > 0 ? at < end : at > end;
       at += step)
    sequence.type == Type::text ? static_cast<void>(text += all[at].content->text) : items.push_back(all[at]);
  return sequence.type == Type::text ? Object::of(std::move(text))
                                     : Object::collection(sequence.type, std::move(items));
}

}  // namespace mva::core::python
