#pragma once

#include <span>

#include "formats/conditions.hpp"

namespace mva::core::python {
class Tracer;
}  // namespace mva::core::python

namespace mva::core::xcsp {

/// An expression such as `add(X, mul(2, Y))`, over 64-bit integers. True is 1.
class Formula {
 public:
  /// `parameters` gives the place of each name. A `builder` is warned of what FRODO would read otherwise.
  Formula(std::string_view text, const std::unordered_map<std::string_view, int>& parameters, Place place,
          ProblemBuilder* builder = nullptr);

  const std::string& text() const { return text_; }
  const std::vector<std::string>& parameters() const { return parameters_; }
  /// Then it says what is allowed. Else it is a cost.
  bool is_boolean() const { return nodes_.back().boolean; }
  /// Forbidden where it is undefined, as on division by zero. Fails on overflow.
  Amount cost(std::span<const std::int64_t> arguments) const;
  /// The same for all values at once, with infinity for forbidden.
  python::Object trace(python::Tracer& tracer, std::span<const python::Object> arguments) const;
  /// These two are for add_clauses().
  bool compares_order() const;
  TwoCosts two_costs(std::span<const Quantity> arguments) const;

 private:
  /// The first are in the order of their names.
  enum class Operator : std::uint8_t {
    neg,
    abs,
    logical_not,
    add,
    mul,
    min,
    max,
    logical_and,
    logical_or,
    sub,
    div,
    mod,
    pow,
    eq,
    ne,
    ge,
    gt,
    le,
    lt,
    logical_xor,
    iff,
    choose,
    remainder,
    constant,
    parameter
  };
  struct Node {
    Operator op;
    std::int64_t number = 0;
    std::vector<int> operands = {};
    bool boolean = false;
    bool varies = false;
    bool divides = false;  // by something that may be 0, here or below
  };
  class Parser;
  class Trace;
  class Clauses;
  std::int64_t evaluate(int node, std::span<const std::int64_t> arguments, bool& defined) const;
  /// A divisor is not 0. Throws python::Error.
  static std::int64_t apply(Operator op, std::int64_t a, std::int64_t b);
  static bool is_division(Operator op) {
    return op == Operator::div || op == Operator::mod || op == Operator::remainder;
  }

  std::vector<Node> nodes_;
  std::string text_;
  std::vector<std::string> parameters_;
  Place place_;
};

}  // namespace mva::core::xcsp
