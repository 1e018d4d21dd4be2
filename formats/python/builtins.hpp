// The functions and methods that a program can call.
#pragma once

#include <functional>

#include "formats/python/operators.hpp"

namespace mva::core::python {

struct Arguments {
  std::vector<Object> given;  ///< for a method, its object comes first
  std::vector<std::pair<std::string_view, Object>> named = {};
  /// Calls a function that is among them.
  std::function<Object(const Object& function, std::vector<Object> arguments)> call = nullptr;

  const Object& operator[](std::size_t at) const { return given[at]; }
  std::size_t size() const { return given.size(); }
  /// By its place or by its name. Null if it is not given.
  const Object* find(std::size_t at, std::string_view name) const;
};

struct Builtin {
  std::string_view name;
  std::size_t least;
  std::size_t most;
  Object (*run)(const Arguments&);  ///< null where it takes the interpreter, as an iterator does
  std::string_view keywords = {};   ///< with spaces between them
  bool changes = false;             ///< its first argument
  int iterable = -1;                ///< the argument that it reads to the end, which may be an iterator

  void check(const Arguments& arguments) const;
  Object operator()(const Arguments& arguments) const { return check(arguments), run(arguments); }
};
inline constexpr std::size_t kAnyNumber = SIZE_MAX;

constexpr Builtin reading(int iterable, Builtin builtin) {
  builtin.iterable = iterable;
  return builtin;
}

/// A function is a Builtin, or else a Node of a program; see interpreter.hpp.
Object function_of(const Builtin& builtin);
const Builtin* builtin_in(const Object& function);

// These throw if there is none of that name, and say what there is.
Object find_builtin(std::string_view name, int line);
const Builtin& find_method(const Object& object, std::string_view name);
Object find_in_math(std::string_view name, int line);
const Builtin& find_among(std::span<const Builtin> all, std::string_view name, std::string_view what, int line);

std::vector<std::string_view> names_in_math();
Object module_named(std::string_view name);
/// What a name stands for if no variable has it: math, or a built-in function.
std::optional<Object> predefined(std::string_view name);

/// Rounds towards 0.
Object whole(double real);
std::vector<Object> sorted(std::vector<Object> items, const Arguments& arguments);

}  // namespace mva::core::python
