// Python's operators, with its own rules. They throw Opaque where they meet a symbol.
#pragma once

#include "formats/python/object.hpp"

namespace mva::core::python {

enum class Operator : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  floor_divide,
  modulo,
  power,
  shift_left,
  shift_right,
  bit_and,
  bit_or,
  bit_xor,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  in,
  not_in,
  is,
  is_not
};

Object arithmetic(Operator op, const Object& a, const Object& b);
bool compare(Operator op, const Object& a, const Object& b);
Object negate(const Object& a);
Object subscript(const Object& container, const Object& index);
/// Where this index is among a list's items. Throws if it is out of range.
std::size_t place_in(const Object& sequence, const Object& index);
/// `bounds` are the start, the end and the step, each perhaps None.
Object slice(const Object& sequence, std::span<const Object> bounds);

}  // namespace mva::core::python
