// Formulas as a user would write them, each with its value by plain arithmetic.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <functional>
#include <map>
#include <string>

namespace mva::core::test {

using Named = std::map<std::string, double>;

struct Expression {
  std::string text;
  std::function<double(const Named&)> value;
};

inline Expression number(double value) {
  return {fmt::format("({})", value), [=](const Named& /*values*/) { return value; }};
}

inline Expression named(const std::string& text, const std::string& key) {
  return {text, [=](const Named& values) { return values.at(key); }};
}

/// `form` has {0} and {1}.
inline Expression both(const char* form, const Expression& a, const Expression& b, double (*rule)(double, double)) {
  return {fmt::format(fmt::runtime(form), a.text, b.text),
          [=](const Named& values) { return rule(a.value(values), b.value(values)); }};
}

inline Expression operator+(const Expression& a, const Expression& b) {
  return both("({} + {})", a, b, [](double x, double y) { return x + y; });
}
inline Expression operator*(const Expression& a, const Expression& b) {
  return both("{} * {}", a, b, [](double x, double y) { return x * y; });
}
inline Expression is_at_most(const Expression& a, const Expression& b) {
  return both("({} <= {})", a, b, [](double x, double y) { return x <= y ? 1.0 : 0; });
}
inline Expression unequal(const Expression& a, const Expression& b) {
  return both("({} != {})", a, b, [](double x, double y) { return x != y ? 1.0 : 0; });
}
inline Expression distance_of(const Expression& a, const Expression& b) {
  return both("abs({} - {})", a, b, [](double x, double y) { return std::abs(x - y); });
}
inline Expression greater_of(const Expression& a, const Expression& b) {
  return both("max({}, {})", a, b, [](double x, double y) { return std::max(x, y); });
}
inline Expression either(const Expression& a, const Expression& b) {
  return both("({} or {})", a, b, [](double x, double y) { return x != 0 || y != 0 ? 1.0 : 0; });
}
inline Expression required(const Expression& holds) {
  return {fmt::format("0 if {} else float('inf')", holds.text),
          [=](const Named& values) { return holds.value(values) != 0 ? 0 : INFINITY; }};
}

}  // namespace mva::core::test
