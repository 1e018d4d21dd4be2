// The tree of an elimination order. Once a variable's ancestors have values, the subtrees of its children share no
// function, and each depends only on its context.
#pragma once

#include "tables/cost_table.hpp"

namespace mva::core {

struct AndOrTree {
  static constexpr int kRoot = -1;

  /// Each of `variables` comes after its ancestors.
  AndOrTree(std::vector<int> variables, std::span<const int> sizes, std::span<const CostTable> functions);

  std::vector<int> order;
  std::vector<int> parents;                ///< these two by variable
  std::vector<std::vector<int>> contexts;  ///< the ancestors that share a function with its subtree
  double entries = 0;                      ///< of all sums of an exact elimination
  int key_bits = 0;                        ///< that the values of the largest context take
};

}  // namespace mva::core
