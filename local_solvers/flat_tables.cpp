#include "local_solvers/flat_tables.hpp"

#include <algorithm>

namespace mva::core {

void FlatTables::add(const CostTable& table, bool last_is_own) {
  const int first_axis = count(axes);
  for (int i = 0; i < table.arity() - (last_is_own ? 1 : 0); ++i)
    axes.push_back({table.scope[i], static_cast<int>(table.stride(i))});
  terms.push_back({static_cast<std::int64_t>(entries.size()), first_axis, count(axes)});
  entries.insert(entries.end(), table.costs.begin(), table.costs.end());
}

FlatView FlatTables::view() const {
  return {boundary,     count(sizes),      *std::max_element(sizes.begin() + boundary, sizes.end()),
          sizes.data(), first_term.data(), terms.data(),
          axes.data(),  entries.data()};
}

}  // namespace mva::core
