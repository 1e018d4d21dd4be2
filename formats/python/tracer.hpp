// Runs a formula once for all assignments, and so finds its structure.
//
// A symbol is a small table of Python's own results, or a sum of such. When more is done with a long sum than adding or
// scaling it, it becomes a total, which tables then read like a variable. So every entry is computed by the same code
// that would fill the whole table. Only the order of adding floats can differ; see Floats and approximate.hpp.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>

#include "base/resources.hpp"
#include "formats/python/approximate.hpp"
#include "formats/python/operators.hpp"
#include "model/functions/all_different.hpp"

namespace mva::core::python {

/// How a sum of floats that are not exact in binary, like 0.1, is added up.
enum class Floats {
  checked,   ///< exactly; throws OrderMatters if rounding could change more than the last digits of a result
  in_order,  ///< one at a time as Python does, with a value for each partial sum that can arise
  avoiding,  ///< exactly, and assignments at which rounding could change more are forbidden
};
struct OrderMatters {};
/// The tracer's tables would not fit the memory that it was given.
struct PastMemory {};

/// Equal in type too, or the same symbol or collection.
bool is_same(const Object& a, const Object& b);

class Tracer {
 public:
  /// Its scope has variables, and totals as ~number.
  struct Table {
    std::vector<int> scope;
    std::vector<int> sizes;
    std::vector<Object> entries;
  };
  /// Tables of plain numbers and errors that add up to a formula.
  struct Terms {
    std::vector<Table> tables;
    double noise = 0;     ///< Python's result is no further from their sum, beside kLastDigits of itself
    bool coarse = false;  ///< that is more than the last digits
  };
  /// With this, no table reads one agent's variables beside another's if a subtotal can stand for them.
  using OwnerOf = std::function<int(int variable)>;

  Tracer(Floats floats, const Stop& stop, double bytes, OwnerOf owner_of = nullptr)
      : floats_(floats), stop_(stop), bytes_(bytes), owner_of_(std::move(owner_of)) {}

  bool adds_in_order() const { return floats_ == Floats::in_order; }
  Object variable(int index, std::vector<Object> values);
  /// A condition that nothing may depend on.
  Object unknown() const { return {Object::Type::symbol, -1, 0, nullptr}; }

  // All of these take symbols and plain values alike, and throw Opaque where a table would be too large.
  /// The rule's result for each assignment of the symbols that are in the arguments, however deep.
  Object lift(std::vector<Object> arguments, const Rule& rule, Continuity continuity = Continuity::unknown);
  /// Lifts the rule only if it needs the value of a symbol.
  Object attempt(std::vector<Object> arguments, const Rule& rule, Continuity continuity = Continuity::unknown);
  Object arithmetic(Operator op, const Object& a, const Object& b);
  Object compare(Operator op, const Object& a, const Object& b);
  Object select(const Object& condition, const Object& a, const Object& b);
  /// These take conditions, which are Booleans.
  Object negation(const Object& condition);
  Object any(std::vector<Object> conditions);
  Object all(std::vector<Object> conditions);
  /// Stands for the same values, through a variable of its own if it has far fewer than entries.
  Object named(const Object& value);

  /// len(set(items)), where that needs no table of all the items.
  std::optional<Object> count_distinct(const std::vector<Object>& items);
  /// If this total is such a count, less 1, of items that read only variables: those.
  const AllDifferent* items_counted_by(int total) const;
  /// max() with `greater`, or min() with `less`, if the items are integers and some are long sums.
  std::optional<Object> extreme_of_sums(Operator better, const std::vector<Object>& items);
  bool is_approximate(const Object& value);
  /// All that it can be. Throws OrderMatters if it is approximate.
  std::vector<Object> values_of(const Object& value);
  /// Of a tuple that is always equally long.
  std::vector<Object> items_of(const Object& value);
  bool is_sum(const Object& value) { return value.is_symbol() && symbol(value).is_sum(); }
  std::size_t entries_of(const Object& value) { return table_of(value).entries.size(); }

  Terms terms_of(const Object& value);
  /// Under Floats::avoiding: tables that are true where Python's rounding decides something.
  const std::vector<Table>& avoided() const { return avoided_; }
  /// By number. They read only earlier ones.
  const std::vector<Total>& totals() const { return totals_; }

 private:
  /// A table; or `a op b`, which is linear; or both.
  struct Symbol {
    std::optional<Table> table;
    Operator op = Operator::add;
    Object a = {};
    Object b = {};
    bool numeric = false;
    bool real = false;   // it may be a float, or past 64 bits
    Forms forms = 0;     // that Python may give it
    bool loose = false;  // its steps give Python's value, but perhaps in another form
    int length = 0;      // of the chain of additions that it ends
    double leaves = 1;   // below it
    double reach = 0;    // of its size, at any step
    double above = 0;    // these two: what its finite leaves can add, and take away
    double below = 0;
    int grain = 0;          // binary places that its floats need
    bool integers = false;  // it was made as a table, whose entries all fit 64 bits
    bool is_sum() const { return a.type != Object::Type::unset; }
  };
  /// A sum's values in increasing order of its total's amounts, which go from 0 to `most`.
  struct IntegerSum {
    std::vector<CostTable> terms;
    Cost most = 0;
    std::function<Object(Cost amount)> value;  // perhaps approximate
  };
  /// How a rule takes its arguments. One that only `chooses` among them gets errors and approximate numbers as they
  /// are.
  struct Use {
    Continuity continuity = Continuity::unknown;
    bool chooses = false;
  };
  static constexpr Use kChoosing{Continuity::unknown, true};
  static constexpr int kSeveralOwners = INT32_MIN;

  // tracer.cpp
  Symbol& symbol(const Object& value);
  /// A table with one distinct entry becomes that.
  Object make(Table table);
  void reserve(double entries);
  bool has_room_for(double entries, double beside = 0) const;
  Table apply(std::span<const Table* const> tables, const Rule& rule, Use use);
  Object lift_tables(std::vector<Object> arguments, const Rule& rule, Use use);
  /// `a op b`, entry by entry.
  Object apply_operator(Operator op, const Object& a, const Object& b);
  /// Nothing unless both are integers, or tables of integers over the same one variable.
  template <class Step>
  std::optional<Object> on_integers(const Object& a, const Object& b, Step step);
  const Table& table_of(const Object& value);
  /// Through a variable of its own, however many values it has.
  Object subtotal_of(const Object& value);
  Object through_total(const Table& table, std::vector<Cost> numbers, std::vector<Object> distinct);
  /// Of all these variables and totals. Without OwnerOf, all have the same.
  int owner_of(std::span<const int> scope) const;
  void doubt(Table where);

  // linear.cpp
  static void measure(Symbol& symbol, std::span<const Object> entries);
  Symbol summary(const Object& value);
  Object make_sum(Operator op, const Object& a, const Object& b);
  static Continuity continuity_of(Operator op);
  /// The share of all that goes into a sum by which rounding can move it.
  static double rounding_of(const Symbol& sum) { return (sum.leaves + 16) * 3e-16; }
  /// The same sum, which Python may hold in these forms.
  Object in_forms(const Object& sum, Forms forms);
  /// a - b, if these are tables of integers that differ by just that, and the condition reads something else. So a
  /// running total that has only one term so far goes on as a sum.
  std::optional<Object> step_between(const Object& condition, const Object& a, const Object& b);
  Object select_sums(const Object& condition, const Object& a, const Object& b);
  static Object pick(std::span<const Object> condition_and_values);
  Object only_if(const Object& condition, const Object& value);
  /// Each table of a sum with its coefficient. Plain numbers count as tables without a scope.
  std::vector<std::pair<Object, Object>> flatten(const Object& sum);

  // extremes.cpp
  std::optional<Object> compare_extreme(Operator op, const Object& extreme, const Object& bound);

  // in_order.cpp
  std::optional<Table> in_order(const Object& sum, bool only_if_small, bool is_compared = false);
  bool has_room_for(const std::set<std::int64_t>& steps);
  bool is_difference(const Object& sum);

  // totals.cpp
  Table tabulate_sum(const Object& sum);
  std::optional<IntegerSum> as_integers(const Object& sum, int depth = 0);
  AmountScale scale_of(Object sum, const IntegerSum& integers);
  std::optional<Object> compare_by_cuts(Operator op, const Object& sum, const Object& bound, bool always);
  /// Gives the sum its table if that needs no new total.
  bool has_total(const Object& sum);
  /// Returns its place in a scope.
  int total_for(Total total);

  Floats floats_;
  const Stop& stop_;
  double bytes_;
  OwnerOf owner_of_;
  std::deque<Symbol> symbols_;
  std::deque<Table> constants_;
  std::vector<Total> totals_;
  std::vector<int> owners_;  // by total
  std::vector<Table> avoided_;
  std::map<int, AllDifferent> counted_items_;                                  // by total
  std::map<std::string, int> total_numbers_;                                   // by content
  std::map<std::int64_t, std::pair<Operator, std::vector<Object>>> extremes_;  // by symbol
  double entries_ = 0;
};

}  // namespace mva::core::python
