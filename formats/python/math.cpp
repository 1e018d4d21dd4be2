// The module math.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "formats/python/builtins.hpp"

namespace mva::core::python {
namespace math {
namespace {

using A = const Arguments&;

/// Python raises where C gives NaN, or an infinity for finite arguments.
Object defined(A arguments, double result) {
  const auto any = [&](bool (*is)(double)) {
    return std::ranges::any_of(arguments.given, [&](const Object& a) { return is(a.as_real()); });
  };
  if (!std::isfinite(result) && !any(std::isnan) && (std::isnan(result) || !any(std::isinf)))
    throw Error("math domain error");
  return Object::of(result);
}

template <double (*kFunction)(double)>
Object real(A a) {
  return defined(a, kFunction(a[0].as_real()));
}

template <double (*kFunction)(double, double)>
Object real_of_two(A a) {
  return defined(a, kFunction(a[0].as_real(), a[1].as_real()));
}

template <double (*kRounding)(double)>
Object rounded(A a) {
  return a[0].is_integer() ? arithmetic(Operator::add, a[0], Object::of(0)) : whole(kRounding(a[0].as_real()));
}

Object log(A a) {
  if (a.size() == 1) return real<std::log>(a);
  return arithmetic(Operator::divide, real<std::log>({{a[0]}}), real<std::log>({{a[1]}}));
}

Object norm(const std::vector<Object>& parts) {
  long double squares = 0;
  for (const Object& part : parts) squares += static_cast<long double>(part.as_real()) * part.as_real();
  return Object::of(static_cast<double>(std::sqrt(squares)));
}

Object distance(A a) {
  std::vector<Object> parts = a[0].items();
  const std::vector<Object> others = a[1].items();
  if (parts.size() != others.size()) throw Error("the points differ in length");
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = arithmetic(Operator::subtract, parts[i], others[i]);
  return norm(parts);
}

std::int64_t natural(const Object& number) {
  if (number.as_whole() < 0) throw Error("math domain error");
  return number.integer;
}

/// n (n - 1) ... for k factors; with `divides`, over k!.
Object falling(std::int64_t n, std::int64_t k, bool divides) {
  if (k > n) return Object::of(0);
  Object result = Object::of(1);
  for (std::int64_t i = 1; i <= (divides ? std::min(k, n - k) : k); ++i) {
    result = arithmetic(Operator::multiply, result, Object::of(n - i + 1));
    if (divides) result = arithmetic(Operator::floor_divide, result, Object::of(i));
  }
  return result;
}

Object gcd(A a) {
  std::int64_t result = 0;
  for (const Object& number : a.given)
    result = std::gcd(result, number.as_whole() < 0 ? negate(number).as_whole() : number.integer);
  return Object::of(result);
}

Object product(A a) {
  Object result = Object::of(1);
  for (const Object& item : a[0].items()) result = arithmetic(Operator::multiply, result, item);
  return result;
}

Object is_close(A a) {
  const auto tolerance = [&](std::string_view name, double fallback) {
    const Object* given = a.find(kAnyNumber, name);
    return given != nullptr ? given->as_real() : fallback;
  };
  const double x = a[0].as_real();
  const double y = a[1].as_real();
  const double allowed =
      std::max(tolerance("rel_tol", 1e-9) * std::max(std::abs(x), std::abs(y)), tolerance("abs_tol", 0));
  return Object::of(x == y || (std::isfinite(x) && std::isfinite(y) && std::abs(x - y) <= allowed));
}

constexpr Builtin kFunctions[]{
    {"sqrt", 1, 1, real<std::sqrt>},
    {"exp", 1, 1, real<std::exp>},
    {"log", 1, 2, log},
    {"log2", 1, 1, real<std::log2>},
    {"log10", 1, 1, real<std::log10>},
    {"log1p", 1, 1, real<std::log1p>},
    {"fabs", 1, 1, real<std::fabs>},
    {"sin", 1, 1, real<std::sin>},
    {"cos", 1, 1, real<std::cos>},
    {"tan", 1, 1, real<std::tan>},
    {"asin", 1, 1, real<std::asin>},
    {"acos", 1, 1, real<std::acos>},
    {"atan", 1, 1, real<std::atan>},
    {"tanh", 1, 1, real<std::tanh>},
    {"erf", 1, 1, real<std::erf>},
    {"atan2", 2, 2, real_of_two<std::atan2>},
    {"pow", 2, 2, real_of_two<std::pow>},
    {"fmod", 2, 2, real_of_two<std::fmod>},
    {"copysign", 2, 2, real_of_two<std::copysign>},
    {"floor", 1, 1, rounded<std::floor>},
    {"ceil", 1, 1, rounded<std::ceil>},
    {"trunc", 1, 1, rounded<std::trunc>},
    {"radians", 1, 1, [](A a) { return Object::of(a[0].as_real() * (std::numbers::pi / 180)); }},
    {"degrees", 1, 1, [](A a) { return Object::of(a[0].as_real() * (180 / std::numbers::pi)); }},
    {"hypot", 0, kAnyNumber, [](A a) { return norm(a.given); }},
    {"dist", 2, 2, distance},
    {"factorial", 1, 1, [](A a) { return falling(natural(a[0]), a[0].integer, false); }},
    {"comb", 2, 2, [](A a) { return falling(natural(a[0]), natural(a[1]), true); }},
    {"gcd", 0, kAnyNumber, gcd},
    reading(0, {"prod", 1, 1, product}),
    {"isclose", 2, 2, is_close, "rel_tol abs_tol"},
    {"isinf", 1, 1, [](A a) { return Object::of(std::isinf(a[0].as_real())); }},
    {"isnan", 1, 1, [](A a) { return Object::of(std::isnan(a[0].as_real())); }},
    {"isfinite", 1, 1, [](A a) { return Object::of(std::isfinite(a[0].as_real())); }},
};

constexpr std::pair<std::string_view, double> kConstants[]{
    {"pi", std::numbers::pi}, {"tau", 2 * std::numbers::pi}, {"e", std::numbers::e}, {"inf", INFINITY}, {"nan", NAN}};

}  // namespace
}  // namespace math

Object find_in_math(std::string_view name, int line) {
  for (const auto& [word, value] : math::kConstants) {
    if (word == name) return Object::of(value);
  }
  return function_of(find_among(math::kFunctions, name, "function of math", line));
}

std::vector<std::string_view> names_in_math() {
  std::vector<std::string_view> names;
  for (const Builtin& function : math::kFunctions) names.push_back(function.name);
  for (const auto& constant : math::kConstants) names.push_back(constant.first);
  return names;
}

}  // namespace mva::core::python
