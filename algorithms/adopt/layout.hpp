// The pseudo-tree of BnB-ADOPT, and what each subtree depends on.
#pragma once

#include "algorithms/common/orderings.hpp"
#include "algorithms/plan.hpp"

namespace mva::core::adopt {

/// All by agent.
struct Layout {
  PseudoTree tree;
  /// The variables of ancestors that a function of its subtree reads, in increasing order.
  std::vector<std::vector<InterfaceId>> contexts;
  std::vector<int> subtree_variables;
  MVA_FIELDS(tree, contexts, subtree_variables)
};

/// Sets the refusal if the contexts would not fit the memory.
Layout lay_out(const PlanInput& input, Forecast& forecast);

}  // namespace mva::core::adopt
