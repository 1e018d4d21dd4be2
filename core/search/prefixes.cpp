#include "search/prefixes.hpp"

#include "tables/class_map.hpp"

namespace mva::core::search {

Prefixes::Prefixes(std::span<const int> order, std::span<const int> sizes, double most) : sizes_(sizes) {
  for (const int variable : order) {
    if ((most /= sizes[variable]) < 1) break;
    fixed_.push_back(variable);
    fixed_sizes_.push_back(sizes[variable]);
  }
}

std::vector<CostTable> Prefixes::condition(std::span<const CostTable> functions, int prefix) const {
  std::vector<Substitution> by;
  for (const int size : sizes_) by.push_back({count(by), ClassMap::identity(size).list()});
  std::vector<CostTable> conditioned;
  for (const int variable : fixed_) {
    const int size = sizes_[variable];
    const Value value = std::exchange(prefix, prefix / size) % size;
    by[variable].old_value = {value};
    conditioned.push_back({{variable}, {size}, std::vector<Cost>(size, kForbidden)});
    conditioned.back().costs[value] = 0;
  }
  for (const CostTable& function : functions) conditioned.push_back(substitute(function, by));
  return conditioned;
}

}  // namespace mva::core::search
