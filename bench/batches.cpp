// Extending a batch: the vector kernel against its reference, on one level of two mini-buckets.
#include <benchmark/benchmark.h>

#include "base/random.hpp"
#include "search/extend.hpp"

namespace mva::core::search {
namespace {

void extend_a_batch(benchmark::State& state, void (*kernel)(const Extension&)) {
  constexpr int kEarlier = 10;
  constexpr std::size_t kRows = 4096;
  const std::vector<int> sizes(kEarlier + 1, 5);
  Resources resources;
  Random random(1);
  Packing packing;
  std::vector<Field> fields;
  for (const int size : sizes) fields.push_back(packing.add(size));
  SplitBucket bucket{kEarlier, sizes.back(), {{}, {}}};
  int tables = 0;
  for (const std::vector<int>& scope : {std::vector{0, 1, 2, 3, 4, 10}, {2, 4, 5, 6, 7, 10}, {8, 10}, {9, 10}}) {
    CostTable table = CostTable::filled(scope, sizes, 0);
    for (Cost& cost : table.costs) cost = random.below(100);
    bucket.minis[tables++ % 2].emplace_back(table, shape_of(table, false), resources.memory);
  }
  Level level(bucket, [&](int variable) { return fields[variable]; });
  level.expect(1 << 30, resources);
  Batch parents(1, kRows);
  parents.resize(kRows);
  for (std::size_t row = 0; row < kRows; ++row) {
    parents.bounds()[row] = random.below(100);
    parents.column(0)[row] = 0;
    for (int v = 0; v < kEarlier; ++v) parents.column(0)[row] |= random.below(sizes[v]) << fields[v].shift;
  }
  Offers offers;
  for ([[maybe_unused]] auto round : state) {
    offers.size = 0;
    kernel({level, parents, 0, kRows, 130, offers});
    benchmark::DoNotOptimize(offers.size);
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kRows));
}

BENCHMARK_CAPTURE(extend_a_batch, reference, extend_reference);
BENCHMARK_CAPTURE(extend_a_batch, vector, extend);

}  // namespace
}  // namespace mva::core::search
