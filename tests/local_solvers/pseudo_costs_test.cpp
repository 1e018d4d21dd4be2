#include "local_solvers/soft/pseudo_costs.hpp"

#include <gtest/gtest.h>

namespace mva::core::test {

TEST(LocalSolversPseudoCosts, FewValuesGoFirstUntilManyHaveGainedMoreOnBothSides) {
  const std::vector<int> sizes{40, 3};
  const Stop stop;
  const SoftNetwork network(sizes, {}, stop);
  PseudoCosts costs(sizes.size());
  const auto learn = [&](int variable, double inside, double outside) {
    for (int time = 0; time < 100; ++time) {
      costs.learn({variable, network.values(variable).size(), true}, inside);
      costs.learn({variable, network.values(variable).size(), false}, outside);
    }
  };
  EXPECT_EQ(costs.choose(network), 1);
  learn(1, 0.9, 0);
  learn(0, 0.2, 0.2);
  EXPECT_EQ(costs.choose(network), 0);
  learn(1, 0.9, 0.2);
  EXPECT_EQ(costs.choose(network), 1);
}

}  // namespace mva::core::test
