// What one agent holds of a problem with sums, to work on it without auxiliary variables.
//
// It has every table whose entry it can change: through a variable of its own, or through a total that it has a term
// in. Whatever such a table of several agents reads is among the SharedTotals, which they pass on. Nothing else leaves
// an agent.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "model/functions/clause.hpp"
#include "model/functions/resource.hpp"

namespace mva::core {

/// Stands for the name of the function that a table comes from; see patch.hpp. It is 0 where that is not kept.
using SourceKey = std::uint64_t;
SourceKey key_of(std::string_view name);

struct SumShare {
  /// A variable or a total. Its id is its number in the whole problem.
  struct Node {
    int id = 0;
    Classes classes;
    int own = -1;      ///< its place among this agent's variables
    int slot = -1;     ///< among the shared totals of its group
    Cost start = 0;    ///< a total's amount while every variable has its first value
    int numbers = -1;  ///< their place in the share, if a rule reads it
    MVA_FIELDS(id, classes, own, slot, start, numbers)
  };
  /// A function, or a term of a total.
  struct Factor {
    int id = 0;
    int total = -1;
    bool counted = false;                    ///< one agent counts each function
    std::shared_ptr<const CostTable> table;  ///< over ids
    SourceKey key = 0;
    MVA_FIELDS(id, total, counted, table, key)
  };

  template <class Kind>
  struct Rule {
    int id = 0;
    bool counted = false;
    std::shared_ptr<const Kind> kind;  ///< over ids
    MVA_FIELDS(id, counted, kind)
  };

  /// A total of several agents, as a result shows it. The first of them has this.
  struct Shown {
    int id = 0;
    std::string name;  ///< its own, or that of the first constraint that reads it
    AmountScale scale;
    std::optional<Cost> least;  ///< these two: the amounts that its constraint allows, where that rules any out
    std::optional<Cost> most;
    MVA_FIELDS(id, name, scale, least, most)
  };

  std::vector<Node> nodes;
  std::vector<Factor> factors;
  std::vector<Shown> shown = {};
  // Of a view that keeps its rules. The agent has each that reads a variable of its own.
  std::vector<Rule<Clause>> clauses = {};
  std::vector<Rule<Resource>> resources = {};
  std::vector<Numbers> numbers = {};
  MVA_FIELDS(nodes, factors, shown, clauses, resources, numbers)

  /// Whether it has a term in a total that says more than whether it is 0, which is all that a long clause needs.
  bool adds_up_amounts() const;
};

struct TableView;
struct Decomposed;
/// Gives every part its shares, and tells the skeleton which agents the sums and the rules join.
void share_sums(const TableView& view, Decomposed& decomposed);

}  // namespace mva::core
