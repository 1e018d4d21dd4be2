#include "formats/python/approximate.hpp"

#include <bit>
#include <cfloat>
#include <cmath>

#include "formats/python/builtins.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

constexpr double kMostCombinations = 256;

/// As it is kept in an Object's `integer`.
struct Packed {
  float noise;
  Forms forms;
};

/// All that it can be; or with noise, the middle and the ends of that.
std::vector<Object> candidates_for(const Approximate& number) {
  std::vector<Object> all;
  const double nearest = std::round(number.value);
  if ((number.forms & kAsFloat) != 0 || number.noise > 0) all.push_back(Object::of(number.value + 0.0));
  if (number.noise > 0) {
    for (const double end : {-number.noise, number.noise}) all.push_back(Object::of(number.value + end));
  }
  if (!(std::abs(nearest - number.value) <= number.noise)) return all;
  if ((number.forms & kAsInt) != 0) all.push_back(whole(nearest));
  if ((number.forms & kAsBool) != 0 && (nearest == 0 || nearest == 1)) all.push_back(Object::of(nearest == 1));
  if ((number.forms & kAsNegativeZero) != 0 && nearest == 0) all.push_back(Object::of(-0.0));
  return all;
}

/// One approximate number for all these results, if they are close enough for that.
std::optional<Object> enclose(const std::vector<Object>& results, bool smooth) {
  Approximate all{0, 0, 0};
  for (const Object& result : results) {
    const std::optional<Approximate> own = Approximate::of(result);
    if (!own || exact(result) != own->value || result.type == Object::Type::big) return std::nullopt;
    if (all.forms == 0) all.value = own->value;
    if (own->value != all.value) all.noise = std::max(all.noise, std::abs(own->value - all.value));
    all.forms |= own->forms;
  }
  if (all.noise == 0) return all.object();
  if (!smooth || !std::isfinite(all.value) || all.noise > kLastDigits * std::max(1.0, std::abs(all.value)))
    return std::nullopt;
  all.noise += 4e-16 * std::abs(all.value);  // the library's functions may be off in the last place
  all.forms |= kAsNegativeZero;
  return all.object();
}

}  // namespace

Object outcome_of(const Rule& rule, std::span<const Object> arguments) {
  try {
    return rule(arguments);
  } catch (const Error& error) {
    return Object::failure(error.what());
  }
}

std::optional<Approximate> Approximate::of(const Object& object) {
  if (object.type == Object::Type::approximate) {
    const auto packed = std::bit_cast<Packed>(object.integer);
    return Approximate{object.real, packed.noise, packed.forms};
  }
  if (!object.is_number()) return std::nullopt;
  const Forms forms = object.type == Object::Type::boolean            ? kAsBool
                      : object.is_integer()                           ? kAsInt
                      : object.real == 0 && std::signbit(object.real) ? kAsNegativeZero
                                                                      : kAsFloat;
  return Approximate{static_cast<double>(exact(object)), 0, forms};
}

Object Approximate::object() const {
  if (noise == 0) {
    if (forms == kAsFloat || value != std::round(value) || std::isinf(value)) return Object::of(value);
    if (const std::vector<Object> all = candidates_for(*this); all.size() < 2)
      return all.empty() ? Object::of(value) : all[0];
  }
  const float rounded_up = noise == 0 ? 0 : std::max(static_cast<float>(noise * 1.001), FLT_MIN);
  return {Object::Type::approximate, std::bit_cast<std::int64_t>(Packed{rounded_up, forms}), value, nullptr};
}

Estimate estimate(const Rule& rule, Continuity continuity, std::span<const Object> arguments) {
  std::vector<std::vector<Object>> candidates;
  std::vector<int> sizes;
  double noise = 0;
  for (const Object& argument : arguments) {
    const auto number = argument.type == Object::Type::approximate ? Approximate::of(argument) : std::nullopt;
    sizes.push_back(count(candidates.emplace_back(number ? candidates_for(*number) : std::vector{argument})));
    noise += number ? number->noise : 0;
  }
  std::vector<Value> choice(sizes.size());
  std::vector<Object> given(sizes.size());
  const auto result_of_choice = [&] {
    for (std::size_t i = 0; i < given.size(); ++i) given[i] = candidates[i][choice[i]];
    return outcome_of(rule, given);
  };
  std::vector<Object> results{result_of_choice()};
  if (continuity >= Continuity::comparison) {
    const bool numbers = given[0].is_number() && given[1].is_number();
    const bool may_be_equal = noise > 0 && numbers && std::abs(exact(given[0]) - exact(given[1])) <= noise;
    if (continuity == Continuity::comparison) return {results[0], !may_be_equal};
    // The interval may be so short that it lies between the candidates.
    if (may_be_equal && !is_same(results[0], Object::of(true))) return {results[0], false};
  }
  if ((noise > 0 && continuity == Continuity::unknown) || tuple_count(sizes) > kMostCombinations)
    return {results[0], false};
  while (next_tuple(choice, sizes)) results.push_back(result_of_choice());
  if (std::ranges::all_of(results, [&](const Object& result) { return is_same(result, results[0]); }))
    return {results[0]};
  const std::optional<Object> all = enclose(results, continuity == Continuity::smooth);
  return {all.value_or(results[0]), all.has_value()};
}

}  // namespace mva::core::python
