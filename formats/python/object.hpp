// The values of the Python subset, which follows CPython 3.11.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace mva::core::python {

/// Anything that Python would raise, and anything outside the subset. `line` counts from 0 within the function.
struct Error : std::runtime_error {
  explicit Error(const std::string& cause, int at_line = 0) : std::runtime_error(cause), line(at_line) {}
  int line;
};

/// The step limit is reached. It is no Error, so that it does not pass for the value of a branch.
struct Exhausted {};
/// This needs the value of a symbol, and so cannot be done for all assignments at once.
struct Opaque {
  std::string_view part = {};  ///< of the formula, once that is known
};
/// A constant that was kept from an earlier run is about to be changed.
struct Thaw {
  const void* keeper;
};

/// What the running program may still do. All that takes long or takes memory spends steps.
struct Meter {
  std::int64_t steps = INT64_MAX;
  int branch = 0;  ///< names the branch on a symbol that it is in
};
inline thread_local Meter meter;
inline void spend(std::size_t steps) {
  if ((meter.steps -= static_cast<std::int64_t>(steps)) < 0) throw Exhausted();
}

inline constexpr std::size_t kMostItems = 1'000'000;
void check_length(double items);

struct Tally;

struct Object {
  /// The last four only arise while the structure of a formula is traced: an unknown value, a list whose items are
  /// each there under a condition, an error that some assignments would raise, and an Approximate number.
  enum class Type : std::uint8_t {
    unset,
    none,
    boolean,
    integer,
    real,
    big,  ///< an integer past 64 bits: its digits, and the nearest float
    text,
    list,
    tuple,
    range,
    set,
    dict,
    view,      ///< of the dict that is its one item; `integer` is a View
    iterator,  ///< see iterator.hpp
    function,
    module,
    symbol,
    guarded,
    error,
    approximate
  };
  enum View : std::uint8_t { kKeys, kValues, kItems };
  struct Content {
    std::string text;
    std::vector<Object> items;   ///< a dict's keys
    std::vector<Object> values;  ///< a dict's values, or the conditions of a guarded list
    std::unordered_multimap<std::uint64_t, std::size_t> places = {};  ///< of a large set's or dict's keys, by hash
    const void* keeper = nullptr;                                     ///< of a constant
    int level = 0;  ///< above that of all that hold it, which bounds nesting and rules out cycles
    int branch = meter.branch;
    std::shared_ptr<Tally> tally = nullptr;  ///< of a dict whose keys depend on symbols; see tallies.cpp
  };

  Type type = Type::unset;
  std::int64_t integer = 0;
  double real = 0;
  std::shared_ptr<Content> content;

  static Object none() { return {Type::none, 0, 0, nullptr}; }
  static Object of(bool value) { return {Type::boolean, value ? 1 : 0, 0, nullptr}; }
  static Object of(std::int64_t value) { return {Type::integer, value, 0, nullptr}; }
  static Object of(int value) { return of(std::int64_t{value}); }
  static Object of(double value) { return {Type::real, 0, value, nullptr}; }
  static Object of(std::string value);
  static Object failure(std::string cause);
  /// A set or dict keeps one of each key.
  static Object collection(Type type, std::vector<Object> items, std::vector<Object> values = {});
  static Object list(std::vector<Object> items) { return collection(Type::list, std::move(items)); }
  static Object tuple(std::vector<Object> items) { return collection(Type::tuple, std::move(items)); }
  static Object view_of(const Object& dict, View view);

  bool is_whole() const { return type == Type::boolean || type == Type::integer; }
  bool is_integer() const { return is_whole() || type == Type::big; }
  bool is_number() const { return type >= Type::boolean && type <= Type::big; }
  bool is_collection() const { return type >= Type::list && type <= Type::dict; }
  bool is_sequence() const { return type >= Type::text && type <= Type::tuple; }
  /// Python compares the keys and the items of a dict as sets.
  bool is_like_a_set() const { return type == Type::set || (type == Type::view && integer != kValues); }
  bool is_symbol() const { return type == Type::symbol; }
  bool is_tally() const { return type == Type::dict && content->tally; }
  /// Throws Opaque if it stands for an unknown value.
  const Object& known() const;
  /// These throw unless it is of that kind.
  double as_real() const;
  std::int64_t as_whole() const;
  const std::string& as_text() const;
  bool truth() const;
  /// What iterating over it gives. Only the interpreter can advance an iterator.
  std::vector<Object> items() const;
  std::size_t length() const;
  /// Of a view.
  Object viewed(std::size_t at) const;
  Object as_set() const;
  std::string type_name() const;
  std::string str() const;
  std::string repr() const;

  /// Where `wanted` is among the items, or their number.
  std::size_t find(const Object& wanted) const;
  /// The content, to be changed. Throws if it is a constant's.
  Content& edit() const;
  /// Call it before `item` goes into this collection.
  void admit(const Object& item) const;
  /// Of a set or dict: adds the key if it is new. Returns its place.
  std::size_t put(const Object& key) const;
  void erase(std::size_t at) const;
  /// Makes all that it holds a constant. With kForGood, changing it is an error; else that throws Thaw.
  void freeze(const void* keeper) const;
  static const void* const kForGood;
};

bool equal(const Object& a, const Object& b);
/// Objects that are equal, like 1, 1.0 and True, have one hash.
std::uint64_t hash_of(const Object& object);
/// Exact for every double, and for every integer of 64 bits.
inline long double exact(const Object& number) {
  return number.is_whole() ? static_cast<long double>(number.integer) : number.real;
}

}  // namespace mva::core::python
