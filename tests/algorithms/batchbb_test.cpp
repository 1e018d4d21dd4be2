// What batchbb promises beyond right answers, which the random tester checks.
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Problem dense_problem(int nodes, std::uint64_t seed) {
  return generator_named("uniform").generate({{"nodes", nodes}, {"degree", 9}, {"domain", 5}}, seed);
}

}  // namespace

TEST(AlgorithmsBatchBb, AgreesWithAfbInFarFewerMessages) {
  const Problem problem = dense_problem(13, 1);
  const Result afb = solved(problem, "algorithm=afb lookahead=200");
  for (const int ranks : {1, 3}) {
    const Result result = run_on(ranks, caller_for(problem, "algorithm=batchbb lookahead=200"));
    EXPECT_EQ(result.status, Verdict::optimal);
    EXPECT_EQ(cost_in(result), cost_in(afb));
    EXPECT_GT(result.messages.by_type.at("BATCH"), 0);
    EXPECT_LT(20 * result.messages.external, afb.messages.external);
  }
}

TEST(AlgorithmsBatchBb, LittleMemoryMeansSmallerBatchesAndTheSameAnswer) {
  const Problem problem = dense_problem(12, 2);
  Result roomy = solved(problem, "algorithm=batchbb lookahead=30");
  Result tight = solved(problem, "algorithm=batchbb lookahead=30 memory_limit=600kB");
  EXPECT_EQ(tight.status, Verdict::optimal);
  EXPECT_EQ(cost_in(tight), cost_in(roomy));
  EXPECT_GT(tight.messages.by_type["CREDIT"], 5 * roomy.messages.by_type["CREDIT"]);
}

TEST(AlgorithmsBatchBb, ColouringsKeepTheirOptimumWhenSymmetryIsBroken) {
  for (int seed = 0; seed < cases(6); ++seed) {
    const Problem problem =
        generator_named("coloring")
            .generate({{"nodes", 11}, {"agents", 11}, {"colors", 3 + seed % 2}, {"density", 0.7}, {"weight", 9}}, seed);
    const Result shrunk = solved(problem, "algorithm=batchbb");
    const Result whole = solved(problem, "algorithm=batchbb shrink=off");
    EXPECT_EQ(shrunk.status, Verdict::optimal);
    EXPECT_EQ(cost_in(shrunk), cost_in(whole));
    const auto bytes_of = [&](const char* settings) { return solved(problem, settings).messages.bytes; };
    EXPECT_LT(2 * bytes_of("algorithm=afb"), bytes_of("algorithm=afb shrink=off"));
  }
}

}  // namespace mva::core::test
