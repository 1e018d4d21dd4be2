// anneal, lns, the dual bound and the gap.
#include <fmt/core.h>

#include "base/thresholds.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// Pairs and triples, private variables under hard constraints, bijections, wide functions, and values that need two
/// bytes.
Problem varied_problem(int kind) {
  switch (kind) {
    case 0:
      return generator_named("uniform").generate({{"nodes", 40}, {"triples", 5}}, 1);
    case 1:
      return generator_named("random").generate({{"agents", 7}, {"local", 7}, {"interface", 3}, {"tightness", 0.15}},
                                                1);
    case 2:
      return generator_named("meetings").generate({{"agents", 14}, {"meetings", 12}}, 1);
    case 3:
      return generator_named("radar").generate({{"width", 6}, {"height", 6}, {"block", 2}}, 1);
    default:
      return generator_named("uniform").generate({{"nodes", 2}, {"degree", 1}, {"domain", 270}}, 1);
  }
}

Result shuffled(const Problem& problem, const std::string& settings, int ranks) {
  Caller caller = caller_for(problem, settings);
  caller.shuffle_seed = ranks;
  return run_on(ranks, caller);
}

}  // namespace

TEST(AlgorithmsAnneal, GivesOneAnswerOnAnyRanksAndThreadsAndWithEveryAgentByItself) {
  const Thresholds before = thresholds;
  thresholds.calibration_sweeps = 6;
  thresholds.chunk_uses = 3;
  for (int kind = 0; kind < std::min(cases(30), 5); ++kind) {
    const Problem problem = varied_problem(kind);
    for (const bool large : {false, true}) {
      thresholds.coloured_variables = large ? 1 : before.coloured_variables;
      thresholds.opened_work = large ? 0 : before.opened_work;
      const std::string settings = "algorithm=anneal iterations=30 ";
      const Result first = solved(problem, settings + "threads=1");
      ASSERT_EQ(first.status, Verdict::feasible) << problem.name;
      for (const auto& [more, ranks] :
           {std::pair{"threads=2", 1}, {"threads=1", 2}, {"threads=2", 3}, {"latency=1ms", 2}})
        EXPECT_EQ(to_json(shuffled(problem, settings + more, ranks).assignment), to_json(first.assignment))
            << problem.name << " " << more;
    }
  }
  const Problem problem = varied_problem(0);
  EXPECT_NE(to_json(solved(problem, "algorithm=anneal iterations=3").assignment),
            to_json(solved(problem, "algorithm=anneal iterations=3 seed=1").assignment));
  thresholds = before;
}

TEST(AlgorithmsAnneal, CountsTheSameValueMessagesInOneBlockAsBetweenSingleAgents) {
  const Problem problem = generator_named("uniform").generate({{"nodes", 12}}, 2);
  const auto per_round = [&](const std::string& more) {
    const auto values = [&](int rounds) {
      return solved(problem, fmt::format("algorithm=anneal iterations={} {}", rounds, more)).messages.by_type["VALUE"];
    };
    return values(11) - values(10);
  };
  EXPECT_EQ(per_round(""), 2 * 2 * count(problem.functions));  // two packs, both ways
  EXPECT_EQ(per_round("latency=1ms"), per_round(""));
}

TEST(AlgorithmsLocalSearch, FindsWhatAProofFinds) {
  for (int kind = 1; kind <= std::min(cases(10), 3); ++kind) {
    const Problem problem = varied_problem(kind);
    const std::string optimum = cost_in(solved(problem, "algorithm=dpop"));
    EXPECT_EQ(cost_in(solved(problem, "algorithm=anneal iterations=1000")), optimum) << problem.name;
    EXPECT_EQ(cost_in(solved(problem, "algorithm=lns iterations=25", 2)), optimum) << problem.name;
  }
}

TEST(AlgorithmsLns, AMoveBetweenAgentsFindsWhatItFindsInOneBlock) {
  const Thresholds before = thresholds;
  thresholds.calibration_sweeps = 6;
  thresholds.move_entries = 1e6;  // no variable is fixed, so the best move does not depend on the order
  thresholds.opened_work = 0;
  for (int seed = 0; seed < cases(4); ++seed) {
    const Problem problem =
        generator_named("random").generate({{"agents", 25}, {"local", 4}, {"domain", 8}, {"agent-density", 0.1}}, seed);
    const Result first = solved(problem, "algorithm=lns iterations=1");
    EXPECT_EQ(cost_in(shuffled(problem, "algorithm=lns iterations=1", 3)), cost_in(first)) << seed;
    EXPECT_EQ(cost_in(shuffled(problem, "algorithm=lns iterations=1 latency=1ms", 1)), cost_in(first)) << seed;
    // Without room for a move, the same chains are only compared.
    thresholds.move_entries = 1;
    EXPECT_GT(solved(problem, "algorithm=lns iterations=1").standing.cost, first.standing.cost) << seed;
    thresholds.move_entries = 1e6;
  }
  thresholds = before;
}

TEST(AlgorithmsDual, GivesOneBoundOnAnyRanksAndProvesATree) {
  const Problem problem = varied_problem(0);
  const std::string settings = "algorithm=mgm iterations=1 gap=0";
  const Result first = solved(problem, settings);
  EXPECT_GT(first.standing.bound, *solved(problem).standing.cost / 2);
  EXPECT_EQ(shuffled(problem, settings, 3).standing.bound, first.standing.bound);
  EXPECT_EQ(shuffled(problem, settings + " latency=1ms", 2).standing.bound, first.standing.bound);
  EXPECT_FALSE(solved(problem, "algorithm=mgm iterations=1").standing.bound);

  const Problem tree = generator_named("scalefree").generate({{"nodes", 20}, {"links", 1}}, 1);
  const Result proven = solved(tree, "algorithm=lns gap=0 shrink=off");
  EXPECT_EQ(proven.status, Verdict::optimal);
  EXPECT_EQ(cost_in(proven), cost_in(solved(tree)));
}

TEST(AlgorithmsGap, StopsARunThatIsWithinIt) {
  const Problem problem = generator_named("uniform").generate({{"nodes", 250}, {"degree", 6}, {"domain", 4}}, 1);
  for (const char* algorithm : {"auto", "anneal iterations=1000000000000", "lns iterations=1000000000000"}) {
    const Result result = solved(problem, fmt::format("algorithm={} gap=40%", algorithm), 2);
    EXPECT_EQ(result.status, Verdict::feasible);
    EXPECT_EQ(result.stop_reason, StopReason::gap);
    EXPECT_LE(result.standing.gap(result.scale).value(), 40);
  }
  for (const char* wrong : {"gap=-1", "gap=nan", "gap=5s"})
    EXPECT_THAT(error_of([&] { solved(problem, wrong); }), HasSubstr("such as 5 or 0.1%"));
}

TEST(AlgorithmsGap, IsInPercentOfTheCostAsTheFileCountsIt) {
  EXPECT_EQ((Standing{0, 30, 10}.gap({.offset = 70})), 20);
  EXPECT_EQ((Standing{0, 30, 10}.gap({.maximise = true, .offset = -80})), 40);
  EXPECT_EQ((Standing{0, 30, 10}.gap({.offset = -30})), std::nullopt);
  EXPECT_EQ((Standing{0, 30, 30}.gap({.offset = -30})), 0);
  EXPECT_EQ((Standing{0, 30, std::nullopt}.gap({})), std::nullopt);
  EXPECT_EQ(show_gap(12.301), "12.4");
  EXPECT_EQ(show_gap(20), "20");
}

TEST(AlgorithmsDGibbs, FindsASolutionAmongManyHardConstraints) {
  const Problem problem = generator_named("random").generate({{"agents", std::min(cases(100), 100)},
                                                              {"local", 12},
                                                              {"interface", 4},
                                                              {"domain", 5},
                                                              {"agent-density", 0.04},
                                                              {"tightness", 0.2}},
                                                             1);
  EXPECT_EQ(solved(problem, "algorithm=dgibbs iterations=150").status, Verdict::feasible);
}

}  // namespace mva::core::test
