// Branch and price: best bound first, with a dive from each branch that it takes.
//
// Every assignment that costs less than the cutoff is in an open branch, since a branch is only ever cut in two, or
// closed by a bound that was computed in integers, or by its single assignment's own cost.
#pragma once

#include "algorithms/prices/relaxation.hpp"

namespace mva::core::prices {

class Tree {
 public:
  /// `proposals` counts on through all trees.
  Tree(Coordinator& coordinator, const Lagrangian& lagrangian, Relaxation& relaxation, int& proposals, Branch root)
      : coordinator_(coordinator),
        lagrangian_(lagrangian),
        relaxation_(relaxation),
        proposals_(proposals),
        next_(std::move(root)) {}

  /// Of all open branches.
  Cost bound() const;
  bool is_exhausted() const { return bound() >= coordinator_.cutoff(); }
  /// Bounds one branch, and cuts it unless that closes it.
  Task<> step();

 private:
  /// A total whose mix of states costs less than their mean does. Its two sides, the likelier first.
  std::optional<std::pair<Limit, Limit>> limits_to_branch_on() const;
  void push(Branch branch);

  Coordinator& coordinator_;
  const Lagrangian& lagrangian_;
  Relaxation& relaxation_;
  int& proposals_;
  std::optional<Branch> next_;  // of the dive
  std::vector<Branch> open_;    // a heap
};

}  // namespace mva::core::prices
