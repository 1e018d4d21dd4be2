// The values and operators of the Python subset, with Python's own rules. Integers have 64 bits; past that is an error.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace mva::core::python {

/// Anything that Python would raise, and anything outside the subset. `line` counts from 0 within the function.
struct Error : std::runtime_error {
  explicit Error(const std::string& cause, int at_line = 0) : std::runtime_error(cause), line(at_line) {}
  int line;
};

struct Object {
  enum class Type : std::uint8_t { unset, none, boolean, integer, real, text, list, tuple, set, dict };
  struct Content {
    std::string text;
    std::vector<Object> items;   ///< a dict's keys
    std::vector<Object> values;  ///< a dict's values
    std::size_t weight = 1;      ///< everything inside, however deep
    int depth = 0;
    std::unordered_multimap<std::uint64_t, std::size_t> places = {};  ///< of a large set's or dict's keys, by hash
  };

  Type type = Type::unset;
  std::int64_t integer = 0;
  double real = 0;
  std::shared_ptr<const Content> content;

  static Object none() { return {Type::none, 0, 0, nullptr}; }
  static Object of(bool value) { return {Type::boolean, value ? 1 : 0, 0, nullptr}; }
  static Object of(std::int64_t value) { return {Type::integer, value, 0, nullptr}; }
  static Object of(double value) { return {Type::real, 0, value, nullptr}; }
  static Object of(std::string value);
  /// A set or dict keeps one of each key.
  static Object collection(Type type, std::vector<Object> items, std::vector<Object> values = {});

  bool is_whole() const { return type == Type::boolean || type == Type::integer; }
  bool is_number() const { return is_whole() || type == Type::real; }
  bool is_collection() const { return type >= Type::list; }
  /// Throws unless it is a number.
  double as_real() const;
  bool truth() const;
  /// What iterating over it gives.
  std::vector<Object> items() const;
  std::string type_name() const;
  /// As str() writes a scalar.
  std::string str() const;
};

enum class Operator : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  floor_divide,
  modulo,
  power,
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

/// An integer that a checked operation gave. Throws if it overflowed.
Object checked(std::optional<std::int64_t> value);

}  // namespace mva::core::python
