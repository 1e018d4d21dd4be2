#include "tables/marginals.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "support/dice.hpp"

namespace mva::core::test {

TEST(TablesMarginals, AgreeWithAPlainLoopAtAnyArity) {
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    std::vector<int> sizes(dice.between(1, 6));
    for (int& size : sizes) size = dice.between(1, count(sizes) < 4 ? 11 : 3);
    std::vector<int> scope(sizes.size());
    std::iota(scope.begin(), scope.end(), 0);
    CostTable table = CostTable::filled(scope, sizes, 0);
    for (Cost& cost : table.costs) cost = dice.below(50);
    std::vector<int> firsts(sizes.size());
    std::exclusive_scan(sizes.begin(), sizes.end(), firsts.begin(), 0);
    std::vector<Cost> in(firsts.back() + sizes.back());
    for (Cost& cost : in) cost = Cost{dice.below(20)} << (seed % 2 * 40);

    std::vector<Cost> expected(in.size(), kForbidden);
    std::vector<Value> tuple(sizes.size());
    do {
      Cost sum = table.at(tuple);
      for (const int v : scope) sum += in[firsts[v] + tuple[v]];
      for (const int v : scope)
        expected[firsts[v] + tuple[v]] = std::min(expected[firsts[v] + tuple[v]], sum - in[firsts[v] + tuple[v]]);
    } while (next_tuple(tuple, sizes));
    MemoryBudget memory(1e6);
    std::vector<Cost> out(in.size());
    Marginals(table, memory).find(in.data(), out.data());
    EXPECT_EQ(out, expected) << seed;
  }
}

}  // namespace mva::core::test
