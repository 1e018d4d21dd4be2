// What zip(), map(), a generator and their like return. As in Python, it makes each item when that is asked for, once.
#pragma once

#include "formats/python/program.hpp"

namespace mva::core::python {

/// While tracing, an item may be there only under a condition.
struct Item {
  Object value;
  Object guard = Object::of(true);
};

/// Where a function or a generator was made.
struct Origin {
  Program::Code* code = nullptr;
  const Node* maker = nullptr;  ///< null at the top of a program
  std::int64_t call = 0;        ///< of the maker
};

/// The content of an Object of type `iterator`. Its `items` are what it draws from: for a generator, one for each
/// clause that it has entered.
struct Iterator : Object::Content {
  enum class Kind : std::uint8_t { forwards, reversed, zip, enumerate, map, filter, generator };
  struct Position {
    std::size_t taken = 0;
    Item latest = {};  ///< of a generator's clause
  };

  static Object make(Kind kind);
  static Iterator& in(const Object& iterator) { return static_cast<Iterator&>(*iterator.content); }
  static void draw_from(const Object& iterator, Object source);

  Kind kind = Kind::forwards;
  std::vector<Position> positions;  ///< by source
  bool opened = false;              ///< while tracing: how far it has been read may depend on the assignment
  bool running = false;
  const Node* node = nullptr;  ///< these two of a generator
  Origin origin;
};

}  // namespace mva::core::python
