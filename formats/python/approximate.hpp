// A number of a traced formula that is known only nearly: floats were added in another order than Python's, or its type
// depends on the assignment. No operator or function can read one, so only what is shown sound here is done with it.
#pragma once

#include <functional>

#include "formats/python/object.hpp"

namespace mva::core::python {

using Rule = std::function<Object(std::span<const Object>)>;

/// The rule's result, or the error that it raises as an Object.
Object outcome_of(const Rule& rule, std::span<const Object> arguments);

/// A set of the ways in which Python may hold a number.
using Forms = std::uint32_t;
inline constexpr Forms kAsBool = 1, kAsInt = 2, kAsFloat = 4, kAsNegativeZero = 8;

struct Approximate {
  double value = 0;
  double noise = 0;  ///< Python's number is no further from the value
  Forms forms = kAsFloat;

  /// Of any number. Nothing if it is none.
  static std::optional<Approximate> of(const Object& object);
  /// A plain number, if only one is possible.
  Object object() const;
};

/// What is known of a rule, which decides what its results at the ends of an interval say about those within.
enum class Continuity : std::uint8_t {
  unknown,     ///< nothing, as with `in` or str()
  steps,       ///< it only rises or only falls, in steps, as round() does
  smooth,      ///< it has no step, and a pole shows from either side
  comparison,  ///< of two numbers
  closeness,   ///< of two numbers: it is true within an interval about their equality
};

struct Estimate {
  Object result;
  bool sure = true;  ///< else Python's rounding decides, and the result is only one that it may give
};
/// The rule's result where some arguments are approximate.
Estimate estimate(const Rule& rule, Continuity continuity, std::span<const Object> arguments);

/// The share of a number, or of 1 if that is more, by which a smooth result may be off.
inline constexpr double kLastDigits = 1e-7;

}  // namespace mva::core::python
