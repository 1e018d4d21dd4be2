#include "local_solvers/and_or/pseudo_tree.hpp"

#include <bit>

#include "base/lists.hpp"

namespace mva::core {

AndOrTree::AndOrTree(std::vector<int> variables, std::span<const int> sizes, std::span<const CostTable> functions)
    : order(std::move(variables)), parents(sizes.size(), kRoot), contexts(sizes.size()) {
  std::vector<int> depth_of(order.size());
  for (int depth = 0; depth < count(order); ++depth) depth_of[order[depth]] = depth;
  const auto give_to_deepest = [&](const std::vector<int>& scope) {
    if (scope.empty()) return kRoot;
    const int deepest = std::ranges::max(scope, {}, [&](int variable) { return depth_of[variable]; });
    std::ranges::remove_copy(scope, std::back_inserter(contexts[deepest]), deepest);
    return deepest;
  };
  for (const CostTable& table : functions) give_to_deepest(table.scope);
  for (int depth = count(order); depth-- > 0;) {
    const int variable = order[depth];
    sort_unique(contexts[variable]);
    parents[variable] = give_to_deepest(contexts[variable]);
    double own = sizes[variable];
    int bits = 0;
    for (const int other : contexts[variable]) {
      own *= sizes[other];
      bits += static_cast<int>(std::bit_width(static_cast<unsigned>(sizes[other] - 1)));
    }
    entries += own;
    key_bits = std::max(key_bits, bits);
  }
}

}  // namespace mva::core
