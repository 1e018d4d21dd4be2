// A problem as the engines see it: tables of variables, and tables that also read totals.
//
// Each function is expanded (function.hpp). A table of totals that depends on few variables is then written out over
// those, since that suits every engine best. What is left stays a sum, unless an engine that knows only tables asks
// for auxiliary variables (sums/lowering.hpp). No step changes what an assignment costs, and the problem's variables
// keep their numbers.
#pragma once

#include <cmath>

#include "base/resources.hpp"
#include "base/thresholds.hpp"
#include "model/problem.hpp"
#include "mva/error.hpp"

namespace mva::core {

/// In a scope here, the totals are numbered on from the problem's variables.
struct Sums {
  /// A Function that is a table of variables and totals.
  struct Reader {
    std::string name;
    CostTable table;
    Cost offset = 0;
    int formula = -1;
    MVA_FIELDS(name, table, offset, formula)
  };

  int first = 0;  ///< the number of the first total
  std::vector<Total> totals;
  std::vector<Reader> functions;
  /// If they have been lowered: the view's tables from this one on say the same, with auxiliary variables.
  std::optional<std::size_t> lowered_from = {};
  MVA_FIELDS(first, totals, functions, lowered_from)

  /// The values of the variables, and then those of the totals.
  std::vector<Value> extend(std::span<const Value> values) const;
};

/// The clauses and resources that a view has not expanded.
struct Rules {
  std::vector<const Clause*> clauses;
  std::vector<const Resource*> resources;

  bool empty() const { return clauses.empty() && resources.empty(); }
};

/// The expansions of clauses and resources would pass a view's room.
struct RulesTooLarge : RunError {
  using RunError::RunError;
};

struct TableView {
  enum class RuleUse : std::uint8_t { expand, expand_by_time, keep };
  /// In entries.
  struct Budget {
    double copies;  ///< of the tables that stand for whole sums, for all agents that hold one
    double room;    ///< that fit the memory
    /// A function of one total that several agents add to stays a sum if it has this many variables, however small.
    std::size_t shared_sum_arity = SIZE_MAX;
    bool keeps_own_sums = false;  ///< so does one of a single agent's, from three variables on
    RuleUse rules = RuleUse::expand;
  };

  /// The problem must outlive it. One that has only tables is not copied.
  TableView(const Problem& problem) : TableView(problem, {thresholds.tabulated_copies, INFINITY}, Stop()) {}
  TableView(const Problem& problem, Budget given, const Stop& stop);

  /// All its functions are tables, named as the functions that they come from. It has no formulas.
  const Problem& tables() const { return compiled ? *compiled : *source; }
  /// Those that do not stand for `sums`.
  std::span<const Function> plain_tables() const {
    return std::span(tables().functions).first(sums.lowered_from.value_or(tables().functions.size()));
  }

  const Problem* source;
  std::optional<Problem> compiled;
  Sums sums;
  Budget budget;
  Rules rules;
  /// The same problem with its rules as they are, where a run has engines for both forms.
  std::shared_ptr<const TableView> unexpanded;
  bool beside_sums = false;    ///< it is a piece of a problem with sums, so its agents need shares even if it has none
  bool keeps_sources = false;  ///< its parts will be patched
};

/// Whether a function of so many variables and tuples is best kept as one table.
bool suits_one_table(std::size_t arity, double entries);

}  // namespace mva::core
