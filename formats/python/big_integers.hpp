// Python's integers where 64 bits do not hold them.
#pragma once

#include <compare>

#include "formats/python/operators.hpp"

namespace mva::core::python {

/// Of any two integers. A divisor is not 0, and a shift or an exponent is not negative.
Object big_arithmetic(Operator op, const Object& a, const Object& b);
/// Nothing if it holds anything but digits of that base, after a sign.
std::optional<Object> integer_in(std::string_view text, int base = 10);
/// Of a finite float that has no fraction.
Object big_integer_of(double real);
std::partial_ordering big_order_of(const Object& a, const Object& b);

/// Of any two numbers, exactly.
inline std::partial_ordering order_of(const Object& a, const Object& b) {
  return a.type == Object::Type::big || b.type == Object::Type::big ? big_order_of(a, b) : exact(a) <=> exact(b);
}

}  // namespace mva::core::python
