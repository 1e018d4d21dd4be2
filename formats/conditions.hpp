// Conditions that are made of comparisons like x + 3 <= y, as a reader finds them in a formula, and their clauses.
//
// Each step here holds for whole numbers of any size, so the clauses mean what the formula does. A result is still
// priced by the formula as it was written.
#pragma once

#include "formats/python/operators.hpp"
#include "model/builder.hpp"

namespace mva::core {

/// The formula has some other form.
struct NoClauses {};

/// A sum of variables and a constant, or the least or the greatest of such.
struct Quantity {
  enum class Kind : std::uint8_t { sum, least, greatest };
  Kind kind = Kind::sum;
  Number constant = 0;
  std::vector<std::pair<int, Number>> terms = {};  ///< variables in increasing order, with their factors
  std::vector<Quantity> parts = {};

  // All of these may throw NoClauses.
  static Quantity number(std::int64_t number);
  static Quantity variable(int variable) { return {Kind::sum, 0, {{variable, 1}}}; }
  static Quantity extreme(Kind kind, std::vector<Quantity> parts);
  Quantity times(const Quantity& other) const;
  Quantity plus(const Quantity& other) const;
  Quantity negated() const { return times(number(-1)); }
  Quantity absolute() const { return extreme(Kind::greatest, {*this, negated()}); }
};

struct Condition {
  enum class Kind : std::uint8_t { all, any, comparison };
  Kind kind = Kind::all;
  std::vector<Condition> parts = {};
  Comparison comparison = {};

  static Condition constant(bool holds) { return {holds ? Kind::all : Kind::any}; }
  static Condition of(Comparison comparison) { return {Kind::comparison, {}, comparison}; }
  /// `op` is one of the six comparisons. Throws NoClauses.
  static Condition compare(python::Operator op, const Quantity& a, const Quantity& b);
  static Condition choose(const Condition& condition, Condition then, Condition otherwise);
  Condition negated() const;
};

/// A formula that has at most two costs.
struct TwoCosts {
  Condition condition;
  Amount holds;
  Amount otherwise;

  static TwoCosts constant(Amount cost) { return {{}, cost, cost}; }
  /// Throws NoClauses if that makes three costs.
  static TwoCosts choose(const Condition& condition, const TwoCosts& then, const TwoCosts& otherwise);
};

/// Adds the formula as clauses, unless `find` throws NoClauses or a table suits it better. Returns whether it did.
bool add_clauses(ProblemBuilder& builder, const std::string& name, Place place, std::span<const int> scope,
                 bool compares_order, const std::function<TwoCosts()>& find,
                 const std::function<Formula()>& as_written);

}  // namespace mva::core
