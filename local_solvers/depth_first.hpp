// Depth-first branch and bound over mini-bucket residues, with a fixed stack and no allocation. It can pause after any
// step. CPU threads and GPU threads both run it, so it is C++17.
#pragma once

#include "local_solvers/flat.hpp"

namespace mva::core {

/// `Values` and `Costs` are array-like. `Incumbent` has `Cost bound()` and `void improve(Cost, const Values&)`.
template <class Values, class Costs>
struct DepthFirst {
  const FlatView& flat;
  Values values;   ///< flat.variables of them, in search order, with the boundary set
  Costs children;  ///< flat.largest_size per depth: the bound of each value, or kForbidden once it was tried
  int fixed;       ///< this many private variables keep the values that they were given
  int depth;       ///< negative when the search is over

  MVA_HOST_DEVICE void start() {
    Cost root = 0;
    for (int term = 0; term < flat.first_term[1]; ++term) root = add(root, *flat.row_of(term, values));
    depth = 0;
    expand(root);
  }

  /// Takes up to `steps` steps and returns how many it took.
  template <class Incumbent>
  MVA_HOST_DEVICE std::int64_t advance(Incumbent& incumbent, std::int64_t steps) {
    std::int64_t taken = 0;
    for (; taken < steps && depth >= 0; ++taken) {
      const int variable = flat.boundary + depth;
      const int base = depth * flat.largest_size;
      Value best = 0;
      Cost cost = children[base];
      for (Value value = 1; value < flat.sizes[variable]; ++value) {
        const Cost other = children[base + value];
        best = other < cost ? value : best;
        cost = other < cost ? other : cost;
      }
      if (cost >= incumbent.bound()) {
        --depth;
        continue;
      }
      children[base + best] = kForbidden;
      values[variable] = best;
      if (variable + 1 == flat.variables) {
        incumbent.improve(cost, values);
      } else {
        ++depth;
        expand(cost);
      }
    }
    return taken;
  }

  MVA_HOST_DEVICE void expand(Cost so_far) {
    const int variable = flat.boundary + depth;
    const int size = flat.sizes[variable];
    const int base = depth * flat.largest_size;
    for (Value value = 0; value < size; ++value)
      children[base + value] = depth < fixed && value != values[variable] ? kForbidden : so_far;
    for (int term = flat.first_term[depth + 1]; term < flat.first_term[depth + 2]; ++term) {
      const Cost* costs = flat.row_of(term, values);
      for (Value value = 0; value < size; ++value) children[base + value] = add(children[base + value], costs[value]);
    }
  }
};

}  // namespace mva::core
