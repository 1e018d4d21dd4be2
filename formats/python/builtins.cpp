#include "formats/python/builtins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"

namespace mva::core::python {
namespace {

using Arguments = const std::vector<Object>&;
using Type = Object::Type;

Object whole(double real) {
  if (!std::isfinite(real)) throw Error("cannot make an integer of infinity or NaN");
  if (std::abs(real) >= 0x1p63) return checked(std::nullopt);
  return Object::of(static_cast<std::int64_t>(real));
}

Object whole(const Object& object) {
  return object.is_whole() ? Object::of(object.integer) : whole(std::trunc(object.as_real()));
}

template <Operator kBetter>
Object extreme(Arguments arguments) {
  const std::vector<Object> items = arguments.size() == 1 ? arguments[0].items() : arguments;
  if (items.empty()) throw Error("min or max of nothing");
  const Object* best = items.data();
  for (const Object& item : items) best = compare(kBetter, item, *best) ? &item : best;
  return *best;
}

/// To a multiple of 10^places, ties to even.
Object round_whole(const Object& number, std::int64_t places) {
  if (places > 18) return Object::of(std::int64_t{0});
  const Object unit = arithmetic(Operator::power, Object::of(std::int64_t{10}), Object::of(places));
  const std::int64_t below = arithmetic(Operator::floor_divide, number, unit).integer;
  const std::int64_t twice_rest = 2 * arithmetic(Operator::modulo, number, unit).integer;
  const bool up = twice_rest > unit.integer || (twice_rest == unit.integer && below % 2 != 0);
  return arithmetic(Operator::multiply, Object::of(below + (up ? 1 : 0)), unit);
}

Object round(Arguments arguments) {
  const Object& number = arguments[0];
  if (arguments.size() == 1 || arguments[1].type == Type::none)
    return number.is_whole() ? whole(number) : whole(std::nearbyint(number.as_real()));
  if (!arguments[1].is_whole()) throw Error("the digits of round must be an integer");
  const std::int64_t digits = std::clamp<std::int64_t>(arguments[1].integer, -308, 340);
  if (number.is_whole()) return digits >= 0 ? whole(number) : round_whole(number, -digits);
  if (!std::isfinite(number.as_real())) return number;
  // Printing rounds the exact binary value, as Python does: round(2.675, 2) is 2.67.
  if (digits >= 0) return Object::of(parse_real(fmt::format("{:.{}f}", number.real, digits)).value_or(number.real));
  const double unit = std::pow(10.0, static_cast<double>(-digits));
  return Object::of(std::nearbyint(number.real / unit) * unit);
}

Object sum(Arguments arguments) {
  Object total = arguments.size() > 1 ? arguments[1] : Object::of(std::int64_t{0});
  for (const Object& item : arguments[0].items()) total = arithmetic(Operator::add, total, item);
  return total;
}

template <class Number>
Object from_text(const Object& text, std::optional<Number> number) {
  if (!number) throw Error(fmt::format("{} is not a number", quote(text.str())));
  return Object::of(*number);
}

Object range(Arguments arguments) {
  if (!std::all_of(arguments.begin(), arguments.end(), [](const Object& o) { return o.is_whole(); }))
    throw Error("range takes integers");
  const std::int64_t end = arguments[arguments.size() == 1 ? 0 : 1].integer;
  const Object step = Object::of(arguments.size() == 3 ? arguments[2].integer : 1);
  if (step.integer == 0) throw Error("the step of range is zero");
  std::vector<Object> items;
  Object at = Object::of(arguments.size() == 1 ? 0 : arguments[0].integer);
  // One item past the limit is enough for collection() to refuse it.
  for (; (step.integer > 0 ? at.integer < end : at.integer > end) && items.size() <= 100'000;
       at = arithmetic(Operator::add, at, step))
    items.push_back(at);
  return Object::collection(Type::list, std::move(items));
}

template <bool kAll>
Object quantify(Arguments arguments) {
  const std::vector<Object> items = arguments[0].items();
  return Object::of(std::all_of(items.begin(), items.end(), [](const Object& item) { return item.truth() == kAll; }) ==
                    kAll);
}

template <Type kType>
Object convert(Arguments arguments) {
  return Object::collection(kType, arguments[0].items());
}

Object to_text(Arguments arguments) {
  if (arguments[0].is_collection()) throw Error("str of a collection is not supported");
  return Object::of(arguments[0].str());
}

struct Entry {
  std::string_view name;
  std::size_t least;
  std::size_t most;
  Builtin call;
};

constexpr std::array<Entry, 17> kBuiltins{{
    {"abs", 1, 1,
     [](Arguments a) {
       return !a[0].is_whole() ? Object::of(std::abs(a[0].as_real())) : a[0].integer < 0 ? negate(a[0]) : whole(a[0]);
     }},
    {"min", 1, SIZE_MAX, extreme<Operator::less>},
    {"max", 1, SIZE_MAX, extreme<Operator::greater>},
    {"round", 1, 2, round},
    {"sum", 1, 2, sum},
    {"len", 1, 1, [](Arguments a) { return Object::of(static_cast<std::int64_t>(a[0].items().size())); }},
    {"int", 1, 1,
     [](Arguments a) { return a[0].type == Type::text ? from_text(a[0], parse_integer(a[0].str())) : whole(a[0]); }},
    {"float", 1, 1,
     [](Arguments a) {
       return a[0].type == Type::text ? from_text(a[0], parse_real(a[0].str())) : Object::of(a[0].as_real());
     }},
    {"bool", 1, 1, [](Arguments a) { return Object::of(a[0].truth()); }},
    {"str", 1, 1, to_text},
    {"pow", 2, 2, [](Arguments a) { return arithmetic(Operator::power, a[0], a[1]); }},
    {"all", 1, 1, quantify<true>},
    {"any", 1, 1, quantify<false>},
    {"range", 1, 3, range},
    {"list", 1, 1, convert<Type::list>},
    {"tuple", 1, 1, convert<Type::tuple>},
    {"set", 1, 1, convert<Type::set>},
}};

}  // namespace

Builtin find_builtin(std::string_view name, std::size_t arguments, int line) {
  std::vector<std::string> names;
  for (const Entry& entry : kBuiltins) {
    names.emplace_back(entry.name);
    if (entry.name != name) continue;
    if (arguments < entry.least || arguments > entry.most)
      throw Error(fmt::format("{} cannot take {} arguments", name, arguments), line);
    return entry.call;
  }
  throw Error(fmt::format("the function {} is not supported; these are: {}", quote(name), join(names, ", ")), line);
}

}  // namespace mva::core::python
