#include "model/symmetry.hpp"

#include <algorithm>
#include <map>

namespace mva::core {
namespace {

/// A swap and a rotation together generate every renaming.
bool is_indifferent(const CostTable& table, int size) {
  std::vector<Value> tuple(table.scope.size());
  for (const Cost cost : table.costs) {
    std::size_t swapped = 0;
    std::size_t rotated = 0;
    for (const Value value : tuple) {
      swapped = swapped * size + (value < 2 ? 1 - value : value);
      rotated = rotated * size + (value + 1) % size;
    }
    if (table.costs[swapped] != cost || table.costs[rotated] != cost) return false;
    next_tuple(tuple, table.sizes);
  }
  return true;
}

}  // namespace

bool is_symmetric(const Subproblem& subproblem, const Stop& stop) {
  const std::vector<int>& sizes = subproblem.sizes;
  if (sizes.empty() || sizes[0] < 2 || std::count(sizes.begin(), sizes.end(), sizes[0]) < count(sizes)) return false;
  const auto indifferent = [&](const CostTable& table) { return !stop.requested() && is_indifferent(table, sizes[0]); };
  return std::all_of(subproblem.local.begin(), subproblem.local.end(), indifferent) &&
         std::all_of(subproblem.shared.begin(), subproblem.shared.end(), indifferent);
}

std::vector<int> choose_anchors(const std::vector<std::vector<int>>& scopes, int most) {
  constexpr int kMostAnchors = 16;
  std::map<int, std::pair<int, int>> links;  // by variable: to the chosen ones, and in all
  for (const std::vector<int>& scope : scopes) {
    for (const int variable : scope) links[variable].second += count(scope) - 1;
  }
  std::vector<int> anchors;
  while (!links.empty() && count(anchors) < std::min(most, kMostAnchors)) {
    const auto best =
        std::max_element(links.begin(), links.end(), [](auto& a, auto& b) { return a.second < b.second; });
    anchors.push_back(best->first);
    links.erase(best);
    for (const std::vector<int>& scope : scopes) {
      if (std::find(scope.begin(), scope.end(), anchors.back()) == scope.end()) continue;
      for (const int variable : scope) {
        if (const auto open = links.find(variable); open != links.end()) ++open->second.first;
      }
    }
  }
  return anchors;
}

}  // namespace mva::core
