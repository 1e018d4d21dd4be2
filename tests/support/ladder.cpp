#include "support/ladder.hpp"

#include <array>

namespace mva::core::test {

using namespace search;

Ladder::Ladder(const Component& component, double entries, Resources& resources) {
  const int variables = count(component.sizes);
  Packing packing;
  for (const int size : component.sizes) fields.push_back(packing.add(size));
  std::vector<PackedTable> tables;
  for (const CostTable& function : component.functions)
    tables.emplace_back(function, shape_of(function, true), resources.memory);
  Cost surplus = 0;
  for (int variable = variables; variable-- > 0;) {
    std::vector<PackedTable> bucket;
    const auto has_it = [&](const PackedTable& table) { return table.mentions(variable); };
    std::copy_if(tables.begin(), tables.end(), std::back_inserter(bucket), has_it);
    std::erase_if(tables, has_it);
    const SplitBucket split = split_bucket(bucket, variable, component.sizes[variable],
                                           {entries, true, [&](int v) { return variables - v; }}, resources);
    surplus += split.surplus;
    tables.insert(tables.end(), split.minima.begin(), split.minima.end());
    levels.emplace(levels.begin(), split, [this](int v) { return fields[v]; });
  }
  for (const PackedTable& table : tables) root = add(root, table.entry(0));
  root = without(root, surplus);
}

Ladder::Found Ladder::all_below(Cost cutoff, Share share, Resources& resources) {
  Frontier frontier(levels, 50, resources, share);
  frontier.add(std::array{Batch::root(root)}, true);
  frontier.close();
  Found found;
  while (!frontier.empty()) {
    frontier.step(cutoff);
    if (!frontier.output_due()) continue;
    for (const SharedBatch& batch : frontier.take_output().batches) {
      for (std::size_t row = 0; row < batch->size(); ++row) {
        std::vector<Value> values;
        for (const Field field : fields) values.push_back(batch->value(row, field));
        found.emplace(values, batch->bounds()[row]);
      }
    }
  }
  return found;
}

Ladder::Found Ladder::by_brute_force(const Component& component, Cost cutoff) {
  Found found;
  std::vector<Value> values(component.sizes.size());
  do {
    if (const Cost cost = price(component.functions, values).exact(); cost < cutoff) found.emplace(values, cost);
  } while (next_tuple(values, component.sizes));
  return found;
}

}  // namespace mva::core::test
