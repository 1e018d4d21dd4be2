#include <fmt/core.h>

#include "base/thresholds.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

TEST(AlgorithmsMgm, TheCostNeverRisesFromRoundToRound) {
  const Thresholds before = thresholds;
  int falls = 0;
  for (int seed = 0; seed < cases(300); ++seed) {
    SCOPED_TRACE(seed);
    thresholds.joint_rows = seed % 2 == 0 ? before.joint_rows : 3;
    const Specimen specimen = Specimen::draw(seed);
    Caller caller =
        caller_for(parse(specimen.xcsp()), fmt::format("algorithm=mgm iterations=12 shrink=off seed={} local_solver={}",
                                                       seed, seed % 3 == 0 ? "gibbs" : "auto"));
    std::map<int, Score> last;  // by group
    caller.priced = [&](int group, std::int64_t round, Score total) {
      EXPECT_FALSE(round > 0 && last[group] < total) << "round " << round;
      falls += round > 0 && total < last[group] ? 1 : 0;
      last[group] = total;
    };
    caller.shuffle_seed = seed;
    check(specimen, run_on(seed % 10 == 0 ? 3 : 1, caller), false);
  }
  thresholds = before;
  EXPECT_GT(falls, cases(300) / 2);
}

TEST(AlgorithmsMgm, EndsWhereNoAgentAloneCanGain) {
  for (int seed = 0; seed < cases(10); ++seed) {
    const Problem problem = generator_named("random").generate({{"agents", 6}, {"local", 4}, {"domain", 3}}, seed);
    const Result result = solved(problem, "algorithm=mgm shrink=off iterations=60");
    std::vector<Value> found;
    for (const Assigned& entry : result.assignment) found.push_back(std::stoi(entry.value.text));
    for (int agent = 0; agent < 6; ++agent) {
      std::vector<Value> values = found;
      const std::span<Value> own = std::span(values).subspan(4 * agent, 4);
      for (int combination = 0; combination < 81; ++combination, next_tuple(own, std::array{3, 3, 3, 3}))
        ASSERT_GE(problem.price(values), *result.standing.cost) << seed;
    }
  }
}

TEST(AlgorithmsMgm, SendsTwoMessagesPerRoundAndNeighbourAndGivesOneAnswerOnAnyRanks) {
  const Problem problem = generator_named("random").generate({{"agents", 12}}, 1);
  const Result first = solved(problem, "algorithm=mgm iterations=9");
  std::int64_t neighbours = 0;
  for (const AgentRecord& agent : first.agents) neighbours += count(agent.neighbours);
  EXPECT_EQ(first.messages.by_type,
            (std::map<std::string, std::int64_t>{{"GAIN", 9 * neighbours}, {"VALUE", 9 * neighbours}}));
  for (const int ranks : {2, 5}) {
    Caller caller = caller_for(problem, "algorithm=mgm iterations=9 threads=2");
    caller.shuffle_seed = ranks;
    EXPECT_EQ(to_json(run_on(ranks, caller).assignment), to_json(first.assignment));
  }
  EXPECT_NE(to_json(solved(problem, "algorithm=mgm iterations=9 seed=1").assignment), to_json(first.assignment));
}

}  // namespace mva::core::test
