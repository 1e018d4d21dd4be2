// Cuts the ranks after each rank into equal runs. Launchers put consecutive ranks on one node, and so most edges.
#include "runtime/communication/tree.hpp"

#include <algorithm>
#include <cstdint>

namespace mva::core {

Tree::Tree(int rank, int ranks, int fan_out) : own{0, ranks} {
  while (true) {
    const std::int64_t rest = own.size() - 1;
    const std::int64_t parts = std::min<std::int64_t>(rest, std::max(fan_out, 1));
    const auto start = [&](std::int64_t part) { return own.rank + 1 + static_cast<int>(rest * part / parts); };
    children.clear();
    for (int part = 0; part < parts; ++part) children.push_back({start(part), start(part + 1)});
    if (own.rank == rank) return;
    parent = own.rank;
    own = *std::ranges::find_if(children, [&](const Subtree& child) { return child.holds(rank); });
  }
}

bool Tree::is_child(int rank) const {
  return std::ranges::binary_search(children, rank, {}, &Subtree::rank);
}

}  // namespace mva::core
