#include "local_solvers/engines/batch_tables.hpp"

#include <algorithm>

namespace mva::core::engines {

const std::vector<int>& BatchTables::order(int number) {
  if (!orders_) {
    functions_ = pack(setup_.problem.functions, setup_.presolve, setup_.resources);
    orders_.emplace(setup_.problem.sizes, shapes_of(functions_));
  }
  if (order_.first != number) order_ = {number, orders_->candidate(number, setup_.resources.stop).variables};
  return order_.second;
}

int BatchTables::prefixes_of(const search::Conditioning& conditioning) {
  return search::Prefixes(order(conditioning.order), setup_.problem.sizes, conditioning.prefixes).size();
}

void BatchTables::build(const search::Conditioning& conditioning, int prefix) {
  const std::vector<int>& sizes = setup_.problem.sizes;
  const std::vector<int>& variables = order(conditioning.order);
  const search::Prefixes prefixes(variables, sizes, conditioning.prefixes);
  const std::tuple wanted(conditioning.order, conditioning.entries, prefixes.size(), prefix);
  if (built_ == wanted) return;
  built_.reset();
  levels.clear();
  field_of_.resize(variables.size());
  search::Packing packing;
  for (const int variable : variables) field_of_[variable] = packing.add(sizes[variable]);
  const bool is_whole = prefixes.size() == 1;
  const std::vector<PackedTable> functions =
      is_whole ? functions_
               : pack(prefixes.condition(setup_.problem.functions, prefix), setup_.presolve, setup_.resources);
  root = split_buckets(functions, variables, sizes, conditioning.entries, setup_.resources, [this](SplitBucket split) {
    levels.emplace_back(std::move(split), [this](int variable) { return field_of_[variable]; });
  });
  std::reverse(levels.begin(), levels.end());
  if (is_whole) bound = std::max(bound, root);
  built_ = wanted;
}

void BatchTables::offer(const search::Batch& complete) {
  if (complete.size() == 0) return;
  const std::size_t row = complete.best();
  std::vector<Value> values(setup_.problem.sizes.size());
  for (const search::Level& level : levels) values[level.variable] = complete.value(row, level.field);
  setup_.incumbent.offer(complete.bounds()[row], values);
}

}  // namespace mva::core::engines
