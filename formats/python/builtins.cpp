#include "formats/python/builtins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <list>

#include "base/text.hpp"
#include "formats/python/big_integers.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;

Object whole_of(const Object& object) {
  if (object.type == Type::big) return object;
  return object.is_whole() ? Object::of(object.integer) : whole(std::trunc(object.as_real()));
}

Object key_of(const Object& item, const Arguments& arguments) {
  const Object* key = arguments.find(kAnyNumber, "key");
  return key == nullptr || key->type == Type::none ? item : arguments.call(*key, {item});
}

template <Operator kBetter>
Object extreme(const Arguments& arguments) {
  const std::vector<Object> items = arguments.size() == 1 ? arguments[0].items() : arguments.given;
  const Object* best = arguments.find(kAnyNumber, "default");
  Object best_key;
  for (const Object& item : items) {
    Object key = key_of(item, arguments);
    if (&item != items.data() && !compare(kBetter, key, best_key)) continue;
    best = &item;
    best_key = std::move(key);
  }
  if (best == nullptr) throw Error("min or max of nothing");
  return *best;
}

/// To a multiple of 10^places, ties to even.
Object round_integer(const Object& number, std::int64_t places) {
  const Object unit = arithmetic(Operator::power, Object::of(10), Object::of(places));
  const Object below = arithmetic(Operator::floor_divide, number, unit);
  const Object twice_rest = arithmetic(Operator::multiply, Object::of(2), arithmetic(Operator::modulo, number, unit));
  const bool odd = arithmetic(Operator::modulo, below, Object::of(2)).truth();
  const bool up = compare(odd ? Operator::greater_equal : Operator::greater, twice_rest, unit);
  return arithmetic(Operator::multiply, arithmetic(Operator::add, below, Object::of(up)), unit);
}

Object round(const Arguments& arguments) {
  const Object& number = arguments[0];
  if (arguments.size() == 1 || arguments[1].type == Type::none)
    return number.is_integer() ? whole_of(number) : whole(std::nearbyint(number.as_real()));
  const std::int64_t digits = std::clamp<std::int64_t>(arguments[1].as_whole(), -4000, 340);
  if (number.is_integer()) return digits >= 0 ? whole_of(number) : round_integer(number, -digits);
  if (!std::isfinite(number.as_real())) return number;
  // Printing rounds the exact binary value, as Python does: round(2.675, 2) is 2.67.
  if (digits >= 0) return Object::of(parse_real(fmt::format("{:.{}f}", number.real, digits)).value_or(number.real));
  const double unit = std::pow(10.0, static_cast<double>(std::min<std::int64_t>(-digits, 308)));
  return Object::of(std::nearbyint(number.real / unit) * unit);
}

Object sum(const Arguments& arguments) {
  const Object* start = arguments.find(1, "start");
  Object total = start != nullptr ? *start : Object::of(0);
  for (const Object& item : arguments[0].items()) total = arithmetic(Operator::add, total, item);
  return total;
}

template <class Real>
Object from_text(const Object& text, std::optional<Real> number) {
  if (!number) throw Error(fmt::format("{} is not a number", quote(text.str())));
  if constexpr (std::is_same_v<Real, Object>) {
    return *number;
  } else {
    return Object::of(*number);
  }
}

Object range(const Arguments& arguments) {
  const std::int64_t start = arguments.size() == 1 ? 0 : arguments[0].as_whole();
  const std::int64_t end = arguments[arguments.size() == 1 ? 0 : 1].as_whole();
  const std::int64_t step = arguments.size() == 3 ? arguments[2].as_whole() : 1;
  if (step == 0) throw Error("the step of range is zero");
  const long double length = std::ceil((static_cast<long double>(end) - start) / step);
  check_length(static_cast<double>(length));
  std::vector<Object> items;
  for (std::int64_t at = 0; at < length; ++at)
    items.push_back(Object::of(at == 0 ? start : items.back().integer + step));
  return Object::collection(Type::range, std::move(items));
}

template <bool kAll>
Object quantify(const Arguments& arguments) {
  return Object::of(
      std::ranges::all_of(arguments[0].items(), [](const Object& item) { return item.truth() == kAll; }) == kAll);
}

template <Type kType>
Object convert(const Arguments& arguments) {
  return Object::collection(kType, arguments.size() == 0 ? std::vector<Object>() : arguments[0].items());
}

Object to_dict(const Arguments& arguments) {
  if (arguments.size() == 1 && arguments[0].known().type == Type::dict)
    return Object::collection(Type::dict, arguments[0].content->items, arguments[0].content->values);
  std::array<std::vector<Object>, 2> columns;
  for (const Object& item : arguments.size() == 0 ? std::vector<Object>() : arguments[0].items()) {
    const std::vector<Object> pair = item.items();
    if (pair.size() != 2) throw Error("a dict is made of pairs");
    for (const int i : {0, 1}) columns[i].push_back(pair[i]);
  }
  return Object::collection(Type::dict, std::move(columns[0]), std::move(columns[1]));
}

using A = const Arguments&;
constexpr Builtin kBuiltins[]{
    {"abs", 1, 1,
     [](A a) {
       return !a[0].is_integer() ? Object::of(std::abs(a[0].as_real()))
              : exact(a[0]) < 0  ? negate(a[0])
                                 : whole_of(a[0]);
     }},
    reading(0, {"min", 1, kAnyNumber, extreme<Operator::less>, "key default"}),
    reading(0, {"max", 1, kAnyNumber, extreme<Operator::greater>, "key default"}),
    {"round", 1, 2, round},
    reading(0, {"sum", 1, 2, sum, "start"}),
    {"len", 1, 1, [](A a) { return Object::of(static_cast<std::int64_t>(a[0].length())); }},
    {"int", 1, 1,
     [](A a) { return a[0].type == Type::text ? from_text(a[0], integer_in(trim(a[0].as_text()))) : whole_of(a[0]); }},
    {"float", 1, 1,
     [](A a) {
       return a[0].type == Type::text ? from_text(a[0], parse_real(a[0].as_text())) : Object::of(a[0].as_real());
     }},
    {"bool", 1, 1, [](A a) { return Object::of(a[0].truth()); }},
    {"str", 1, 1, [](A a) { return Object::of(a[0].str()); }},
    {"pow", 2, 2, [](A a) { return arithmetic(Operator::power, a[0], a[1]); }},
    {"divmod", 2, 2,
     [](A a) {
       return Object::tuple({arithmetic(Operator::floor_divide, a[0], a[1]), arithmetic(Operator::modulo, a[0], a[1])});
     }},
    reading(0, {"all", 1, 1, quantify<true>}),
    reading(0, {"any", 1, 1, quantify<false>}),
    {"range", 1, 3, range},
    reading(0, {"list", 0, 1, convert<Type::list>}),
    reading(0, {"tuple", 0, 1, convert<Type::tuple>}),
    reading(0, {"set", 0, 1, convert<Type::set>}),
    reading(0, {"frozenset", 0, 1, convert<Type::set>}),
    reading(0, {"dict", 0, 1, to_dict}),
    reading(0, {"sorted", 1, 1, [](A a) { return Object::list(sorted(a[0].items(), a)); }, "key reverse"}),
    {"zip", 0, kAnyNumber, nullptr},
    {"map", 2, kAnyNumber, nullptr},
    {"filter", 2, 2, nullptr},
    {"enumerate", 1, 2, nullptr, "start"},
    {"reversed", 1, 1, nullptr},
    {"locals", 0, 0, nullptr},
};

}  // namespace

Object whole(double real) {
  if (!std::isfinite(real)) throw Error("cannot make an integer of infinity or NaN");
  return std::abs(real) >= 0x1p63 ? big_integer_of(real) : Object::of(static_cast<std::int64_t>(real));
}

std::vector<Object> sorted(std::vector<Object> items, const Arguments& arguments) {
  const Object* reverse = arguments.find(kAnyNumber, "reverse");
  const Operator before = reverse != nullptr && reverse->truth() ? Operator::greater : Operator::less;
  // A list's sort stays within bounds even if the order is inconsistent, as with NaN or sets.
  std::list<std::pair<Object, Object>> keyed;
  for (const Object& item : items) keyed.emplace_back(key_of(item, arguments), item);
  keyed.sort([&](const auto& a, const auto& b) { return spend(1), compare(before, a.first, b.first); });
  std::ranges::transform(keyed, items.begin(), [](const auto& entry) { return entry.second; });
  return items;
}

const Object* Arguments::find(std::size_t at, std::string_view name) const {
  if (at < given.size()) return &given[at];
  const auto found = std::ranges::find_if(named, [&](const auto& entry) { return entry.first == name; });
  return found != named.end() ? &found->second : nullptr;
}

void Builtin::check(const Arguments& arguments) const {
  if (arguments.size() < least || arguments.size() > most)
    throw Error(fmt::format("{} cannot take these arguments", name));
  for (const auto& entry : arguments.named) {
    if (std::ranges::count(split_words(keywords), entry.first) == 0)
      throw Error(fmt::format("{} has no parameter {}", name, quote(entry.first)));
  }
}

Object function_of(const Builtin& builtin) {
  return {Type::function, std::bit_cast<std::int64_t>(&builtin), 0, nullptr};
}

const Builtin* builtin_in(const Object& function) {
  return function.type == Type::function && !function.content ? std::bit_cast<const Builtin*>(function.integer)
                                                              : nullptr;
}

const Builtin& find_among(std::span<const Builtin> all, std::string_view name, std::string_view what, int line) {
  if (const auto found = std::ranges::find(all, name, &Builtin::name); found != all.end()) return *found;
  std::vector<std::string> names;
  for (const Builtin& entry : all) names.emplace_back(entry.name);
  throw Error(fmt::format("the {} {} is not supported{}", what, quote(name),
                          names.empty() ? "" : "; these are: " + join(names, ", ")),
              line);
}

Object find_builtin(std::string_view name, int line) {
  return function_of(find_among(kBuiltins, name, "function", line));
}

Object module_named(std::string_view name) {
  Object module = Object::of(std::string(name));
  module.type = Type::module;
  return module;
}

std::optional<Object> predefined(std::string_view name) {
  if (name == "math") return module_named(name);
  const auto* found = std::ranges::find(kBuiltins, name, &Builtin::name);
  return found != std::end(kBuiltins) && name != "locals" ? std::optional(function_of(*found)) : std::nullopt;
}

}  // namespace mva::core::python
