// Runs a formula once for all assignments, and so finds its structure.
//
// A symbol is a small table of Python's own results, or a sum of such. When more is done with a long sum than adding or
// scaling it, it becomes a total, which tables then read like a variable. So every entry is computed by the same code
// that would fill the whole table. Only the order of adding floats can differ; see Floats.
#pragma once

#include <deque>
#include <functional>
#include <map>

#include "base/resources.hpp"
#include "formats/python/operators.hpp"
#include "model/sums/total.hpp"

namespace mva::core::python {

/// How a sum of floats that are not exact in binary, like 0.1, is added up.
enum class Floats {
  checked,     ///< exactly; throws OrderMatters if rounding could change more than the last digits of a result
  in_order,    ///< one at a time as Python does, with a value for each partial sum that can arise
  as_written,  ///< exactly, in any case
};
struct OrderMatters {};

/// Equal in type too, or the same symbol or collection.
bool is_same(const Object& a, const Object& b);

class Tracer {
 public:
  using Rule = std::function<Object(std::span<const Object>)>;
  /// Its scope has variables, and totals as ~number.
  struct Table {
    std::vector<int> scope;
    std::vector<int> sizes;
    std::vector<Object> entries;
    double noise = 0;  ///< how far Python's floats may be from the entries
  };

  Tracer(Floats floats, const Stop& stop) : floats_(floats), stop_(stop) {}

  Object variable(int index, std::vector<Object> values);
  /// A condition that nothing may depend on.
  Object unknown() const { return {Object::Type::symbol, -1, 0, nullptr}; }

  // All of these take symbols and plain values alike, and throw Opaque where a table would be too large.
  /// The rule's result for each assignment of the symbols that are in the arguments, however deep.
  Object lift(std::vector<Object> arguments, const Rule& rule);
  /// Lifts the rule only if it needs the value of a symbol.
  Object attempt(std::vector<Object> arguments, const Rule& rule);
  Object arithmetic(Operator op, const Object& a, const Object& b);
  Object compare(Operator op, const Object& a, const Object& b);
  Object select(const Object& condition, const Object& a, const Object& b);
  /// These take conditions, which are Booleans.
  Object negation(const Object& condition);
  Object any(std::vector<Object> conditions);
  Object all(std::vector<Object> conditions);
  /// Stands for the same values, through a variable of its own if it has far fewer than entries.
  Object named(const Object& value);

  /// All that it can be.
  std::vector<Object> values_of(const Object& value);
  /// Of a tuple that is always equally long.
  std::vector<Object> items_of(const Object& value);
  bool is_sum(const Object& value) { return value.is_symbol() && symbol(value).is_sum(); }
  std::size_t entries_of(const Object& value) { return table_of(value).entries.size(); }

  /// Tables that add up to the value. Throws Error if an assignment would raise one.
  std::vector<Table> terms_of(const Object& value);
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
    bool real = false;
    int length = 0;     // of the chain of additions that it ends
    double leaves = 1;  // below it
    double reach = 0;   // of its size, at any step
    int grain = 0;      // binary places that its floats need
    bool is_sum() const { return a.type != Object::Type::unset; }
  };
  /// A sum's values in increasing order of its total's amounts, which go from 0 to `most`.
  struct Scale {
    std::vector<CostTable> terms;
    Cost most = 0;
    std::function<Object(Cost amount)> value;
    double noise = 0;
  };

  // tracer.cpp
  Symbol& symbol(const Object& value);
  /// A table with one distinct entry becomes that.
  Object make(Table table);
  Table apply(std::span<const Table* const> tables, const Rule& rule, bool passes_errors);
  Object lift_tables(std::vector<Object> arguments, const Rule& rule, bool passes_errors = true);
  const Table& table_of(const Object& value);

  // linear.cpp
  static void measure(Symbol& symbol, std::span<const Object> entries);
  Symbol summary(const Object& value);
  Object make_sum(Operator op, const Object& a, const Object& b);
  Object select_sums(const Object& condition, const Object& a, const Object& b);
  static Object pick(std::span<const Object> condition_and_values);
  Object only_if(const Object& condition, const Object& value);
  /// Each table of a sum with its coefficient. Plain numbers count as tables without a scope.
  std::vector<std::pair<Object, Object>> flatten(const Object& sum);

  // totals.cpp
  Table tabulate_sum(const Object& sum);
  std::optional<Table> in_order(const Object& sum, bool only_if_small);
  std::optional<Scale> scale_of(const Object& sum, int depth = 0);
  std::optional<Object> compare_by_cuts(Operator op, const Object& sum, const Object& bound, bool always);
  /// Gives the sum its table if that needs no new total.
  bool has_total(const Object& sum);
  /// Returns its place in a scope.
  int total_for(Total total);

  Floats floats_;
  const Stop& stop_;
  std::deque<Symbol> symbols_;
  std::deque<Table> constants_;
  std::vector<Total> totals_;
  std::map<std::string, int> total_numbers_;  // by content
  double entries_ = 0;
};

}  // namespace mva::core::python
