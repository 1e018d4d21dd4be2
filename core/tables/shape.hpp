// Many functions cannot tell some values of a variable apart: a storm only cares whether a radar looks its way. A table
// needs one slice per class of such values, and a sum of tables needs the classes that all its terms agree on.
//
// Merging drops nothing: every value keeps its own cost. It holds only for the tables that the classes came from, so
// whatever reasons from one slice or row about other functions must answer for every value of its class, as the row
// pruner does.
#pragma once

#include <vector>

#include "tables/class_map.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

struct Axis {
  int variable = -1;
  int classes = 1;
  ClassMap class_of;
  MVA_FIELDS(variable, classes, class_of)

  bool operator==(const Axis&) const = default;
  /// Every value in a class of its own.
  static Axis plain(int variable, int size) { return {variable, size, ClassMap::identity(size)}; }
  /// The first value of each class.
  std::vector<Value> representatives() const;
  /// Splits classes until `other` is constant within each. Classes end up numbered in order of their first values.
  void refine(const Axis& other);
};

/// The axes of a table: all that planning needs to know about it.
using Shape = std::vector<Axis>;

double entry_count(const Shape& shape);
/// If no values were merged.
double unmerged_entries(const Shape& shape);
/// With `merge`, values with equal slices share a class, and axes of one class are left out.
Shape shape_of(const CostTable& table, bool merge);
/// Makes `shape` fine enough to hold a table of shape `term` too.
void absorb(Shape& shape, const Shape& term);
/// The entries that `shape` would have after that.
double entry_count_with(const Shape& shape, const Shape& term);
/// See Substitution. The result may have two axes for one variable, and unused classes.
void substitute(Axis& axis, const Substitution& by);

}  // namespace mva::core
