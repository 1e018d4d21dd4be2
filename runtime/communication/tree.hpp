// The ranks as a tree with rank 0 at its root, so that no rank deals with more than a few others on behalf of all.
#pragma once

#include <vector>

namespace mva::core {

/// A rank and its descendants, which are the ranks after it.
struct Subtree {
  int rank = 0;
  int end = 0;

  int size() const { return end - rank; }
  bool holds(int other) const { return rank <= other && other < end; }
};

/// One rank's place. Up to `fan_out` + 1 ranks make a star.
struct Tree {
  Tree(int rank, int ranks, int fan_out);
  static Tree star(int rank, int ranks) { return {rank, ranks, ranks}; }

  bool is_child(int rank) const;

  Subtree own;
  int parent = -1;
  std::vector<Subtree> children;  ///< in order
};

}  // namespace mva::core
