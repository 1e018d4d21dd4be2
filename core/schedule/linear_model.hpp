// The linear relaxation of a network, in integers.
//
// A group is one variable or a few, with a column for each of their tuples; a solution takes one column of each group.
// Every solution keeps to every row and costs no less than its columns. What would be too large is left out.
#pragma once

#include "base/resources.hpp"
#include "schedule/network.hpp"

namespace mva::core::schedule {

struct Row {
  static constexpr Cost kFree = kForbidden;
  struct Entry {
    int column;
    Cost factor;
  };

  std::vector<Entry> entries;
  Cost least = -kFree;
  Cost most = kFree;
};

/// A row whose groups each add one of two amounts, for cover cuts.
struct Knapsack {
  struct Item {
    Cost weight;
    std::vector<int> columns;
    bool complemented;  ///< it is taken unless one of those is
  };
  std::vector<Item> items;
  Cost capacity = 0;
};

struct LinearModel {
  /// Nothing if its variables have too many values, or on a stop.
  static std::optional<LinearModel> of(const Network& network, double most_entries, const Stop& stop);

  /// The value of a variable of that column's group.
  Value value_in(int column, int variable) const {
    const CostTable& group = groups[group_of[column]];
    const int position = group.position(variable);
    return static_cast<Value>((column - firsts[group_of[column]]) / group.stride(position) % group.sizes[position]);
  }
  Cost cost(int column) const { return groups[group_of[column]].costs[column - firsts[group_of[column]]]; }
  int columns() const { return count(group_of); }

  std::vector<CostTable> groups;  ///< with their columns' costs
  std::vector<int> firsts{0};     ///< by group: its first column; and last their number
  std::vector<int> group_of;      ///< by column
  std::vector<int> home;          ///< by node: the group that decides it, or -1 for a total that has none
  std::vector<Row> rows;
  std::vector<Knapsack> knapsacks;
  bool complete = true;  ///< nothing was left out
};

}  // namespace mva::core::schedule
