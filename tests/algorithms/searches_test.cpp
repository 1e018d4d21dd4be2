// What is peculiar to SyncBB and BnB-ADOPT. The random tester holds their answers against brute force.
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

TEST(AlgorithmsSyncBb, HasOneTokenSoItsCyclesAreItsMessages) {
  const Problem problem = generator_named("uniform").generate({{"nodes", 8}, {"degree", 4}, {"domain", 3}}, 1);
  Result result = solved(problem, "algorithm=syncbb", 2);
  auto& counts = result.messages.by_type;
  EXPECT_EQ(cost_in(result), optimum_of(problem));
  EXPECT_EQ(counts["CPA"], counts["BACKTRACK"]);
  EXPECT_EQ(counts["TERMINATE"], 7);
  EXPECT_NEAR(result.cycles, 2 * counts["CPA"], 1);
}

TEST(AlgorithmsAdopt, AgreesWithDpopOnDeepTreesInAnyOrderOfDelivery) {
  for (int seed = 0; seed < cases(40); ++seed) {
    const Problem problem =
        seed % 2 == 0
            ? generator_named("uniform").generate({{"nodes", 11}, {"degree", 3}, {"domain", 3}}, seed)
            : generator_named("random").generate({{"agents", 6}, {"local", 3}, {"domain", 2}, {"arity", 3}}, seed);
    Caller caller = caller_for(problem, "algorithm=adopt shrink=off");
    caller.shuffle_seed = seed;
    const Result result = run_on(1 + seed % 3, caller);
    EXPECT_EQ(result.status, Verdict::optimal);
    EXPECT_EQ(cost_in(result), cost_in(solved(problem, "algorithm=dpop"))) << seed;
  }
}

TEST(AlgorithmsAdopt, SearchesBranchesApart) {
  // A line would have to try all 3^40 combinations of the branches.
  const Problem tree = generator_named("random").generate(
      {{"agents", 40}, {"local", 2}, {"interface", 1}, {"domain", 3}, {"agent-density", 0}}, 1);
  const Result result = solved(tree, "algorithm=adopt shrink=off");
  EXPECT_EQ(cost_in(result), cost_in(solved(tree, "algorithm=dpop")));
  EXPECT_LT(result.messages.external, 5000);
}

}  // namespace mva::core::test
