// Who may be pooled, what the result then says, and what a latency costs.
#include "runtime/planning/pooling.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Problem too_wide_for_dpop() {
  return generator_named("uniform").generate({{"nodes", 22}, {"degree", 10}, {"domain", 5}}, 1);
}

}  // namespace

TEST(RuntimePooling, KeepsTheDeclaredAgentsAndSaysSo) {
  const Result pooled = solved(too_wide_for_dpop());
  const Result apart = solved(too_wide_for_dpop(), "pool_agents=off");
  EXPECT_EQ(pooled.status, Verdict::optimal);
  EXPECT_EQ(cost_in(pooled), cost_in(apart));
  EXPECT_THAT(to_json(pooled), HasSubstr("\"pooled\": true"));
  EXPECT_THAT(to_json(apart), HasSubstr("\"pooled\": false"));
  EXPECT_EQ(pooled.messages.external, 0);
  EXPECT_EQ(apart.algorithm, "batchbb");
  ASSERT_EQ(pooled.agents.size(), 22);
  for (int v = 0; v < 22; ++v) EXPECT_EQ(pooled.assignment.at(v).agent, v);
}

TEST(RuntimePooling, NeverJoinsAgentsOfSeveralRanksOrAgainstTheirSettings) {
  EXPECT_FALSE(run_on(2, caller_for(too_wide_for_dpop(), "")).pooled);
  EXPECT_FALSE(solved(too_wide_for_dpop(), "algorithm=batchbb").pooled);
  const Problem problem = too_wide_for_dpop();
  const Groups groups(decompose(problem).skeleton);
  const auto pooling_with = [&](std::vector<Setting> settings) {
    return pooling_of(Options(std::move(settings)), groups, std::vector<int>(22));
  };
  EXPECT_EQ(pooling_with({}), Pooling::groups);
  EXPECT_EQ(pooling_with({{"table", "eager", "a3"}}), Pooling::none);
  EXPECT_EQ(pooling_with({{"trace", "trace.jsonl"}}), Pooling::none);
  EXPECT_EQ(pooling_with({{"latency", "1ms"}}), Pooling::none);
  EXPECT_THAT(error_of([] { Options(std::vector<Setting>{{"pool_agents", "sometimes"}}); }), HasSubstr("auto, off"));
}

TEST(RuntimePooling, RanksShareTheSearchOfAProblemWithoutOwners) {
  Problem problem = too_wide_for_dpop();
  const Result owned = solved(problem);
  problem.agents.clear();
  for (Variable& variable : problem.variables) variable.owner = {};
  const Result shared = run_on(3, caller_for(problem, ""));
  EXPECT_EQ(shared.status, Verdict::optimal);
  EXPECT_EQ(cost_in(shared), cost_in(owned));
  EXPECT_EQ(shared.agents.size(), 1);
  EXPECT_FALSE(shared.pooled);
  EXPECT_EQ(run_on(3, caller_for(problem, "partition=3 time_limit=0.2")).agents.size(), 3);
}

TEST(RuntimePooling, WithAllTheRanksShareTheSearchOfDeclaredAgents) {
  const Result shared = run_on(3, caller_for(too_wide_for_dpop(), "pool_agents=all"));
  EXPECT_EQ(shared.status, Verdict::optimal);
  EXPECT_EQ(cost_in(shared), cost_in(solved(too_wide_for_dpop(), "algorithm=batchbb")));
  EXPECT_TRUE(shared.pooled);
  EXPECT_EQ(shared.messages.external, 0);
  ASSERT_EQ(shared.agents.size(), 22);
  for (int v = 0; v < 22; ++v) EXPECT_EQ(shared.assignment.at(v).agent, v);
}

TEST(RuntimePlacement, ByWorkTheHubsGoToDifferentRanks) {
  const Problem problem = generator_named("scalefree").generate({{"nodes", 30}, {"links", 2}, {"domain", 2}}, 1);
  const auto imbalance = [&](const std::string& settings) {
    const Result result = run_on(2, caller_for(problem, settings));
    EXPECT_EQ(cost_in(result), cost_in(solved(problem)));
    int lead = 0;
    for (const AgentRecord& agent : result.agents) lead += (agent.rank == 0 ? 1 : -1) * count(agent.neighbours);
    return std::abs(lead);
  };
  EXPECT_LT(2 * imbalance("placement=work"), imbalance(""));
}

TEST(RuntimeLatency, IsChargedForEachMessageOnTheLongestChain) {
  // DPOP on two agents: one UTIL and then one VALUE.
  const Problem pair = generator_named("uniform").generate({{"nodes", 2}, {"degree", 1}, {"domain", 9}}, 1);
  const Result result = solved(pair, "algorithm=dpop shrink=off latency=1h");
  EXPECT_EQ(result.messages.external, 2);
  EXPECT_NEAR(result.simulated_seconds, 7200, 60);
  EXPECT_LT(solved(pair, "algorithm=dpop latency=0").simulated_seconds, 60);
  EXPECT_THAT(error_of([] { Options(std::vector<Setting>{{"latency", "-1ms"}}); }), HasSubstr("latency"));
}

}  // namespace mva::core::test
