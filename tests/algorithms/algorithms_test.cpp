#include <fmt/core.h>

#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// The seed gives both the problem and the order of deliveries.
Result shuffled(const Specimen& specimen, const std::string& settings, int seed, int ranks) {
  Caller caller = caller_for(parse(specimen.xcsp()), settings);
  caller.shuffle_seed = seed;
  return run_on(ranks, caller);
}

}  // namespace

TEST(AlgorithmsAll, EveryCombinationAgreesWithBruteForce) {
  int seed = 0;
  int sampled = 0;
  int sampled_optimally = 0;
  for (const std::string algorithm : {"auto", "dpop", "afb", "dgibbs"}) {
    for (const std::string solver : {"auto", "dfbnb", "elimination", "soft_ac", "gibbs"}) {
      for (const char* table : {"lazy", "eager"}) {
        for (const char* reformulation : {"mva", "compilation", "decomposition"}) {
          for (int repeat = 0; repeat < cases(16); ++repeat, ++seed) {
            const std::string settings =
                fmt::format("algorithm={} local_solver={} table={} reformulation={} iterations=100 shrink={}",
                            algorithm, solver, table, reformulation, seed % 2);
            SCOPED_TRACE(fmt::format("seed {}: {}", seed, settings));
            const Specimen specimen = Specimen::draw(seed);
            const bool exact = algorithm != "dgibbs" && solver != "gibbs";
            const Result result = shuffled(specimen, settings, seed, seed % 7 == 0 ? 3 : 1);
            check(specimen, result, exact);
            if (exact || !specimen.optimum()) continue;
            ++sampled;
            sampled_optimally += result.standing.cost && specimen.read(cost_in(result)) == specimen.optimum() ? 1 : 0;
          }
        }
      }
    }
  }
  EXPECT_GT(sampled_optimally, 0.85 * sampled);
}

TEST(AlgorithmsAfb, IsRightInAnyOrderOfDeliveries) {
  for (int seed = 10'000; seed < 10'000 + cases(1000); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const Specimen specimen = Specimen::draw(seed);
    check(specimen,
          shuffled(specimen,
                   seed % 2 == 0 ? "algorithm=afb shrink=off local_solver=dfbnb"
                                 : "algorithm=afb shrink=off reformulation=decomposition",
                   seed, 1),
          true);
  }
}

TEST(AlgorithmsAfb, IsRightWithALookaheadOfAnySize) {
  for (int seed = 20'000; seed < 20'000 + cases(800); ++seed) {
    const std::string settings = fmt::format("algorithm=afb lookahead={} shrink={} reformulation={}", 1 << seed % 7,
                                             seed % 3 != 0, seed % 2 == 0 ? "mva" : "decomposition");
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, settings));
    const Specimen specimen = Specimen::draw(seed);
    check(specimen, shuffled(specimen, settings, seed, seed % 11 == 0 ? 3 : 1), true);
  }
}

TEST(AlgorithmsAfb, ALookaheadKeepsTheOptimumOfWideProblemsAndShortensTheSearch) {
  std::map<int, std::int64_t> cpas;
  for (int seed = 0; seed < 2 + cases(10); ++seed) {
    const Problem problem =
        seed % 2 == 0
            ? generator_named("meetings").generate({{"agents", 9}, {"meetings", 7}, {"slots", 5}}, seed)
            : generator_named("random").generate(
                  {{"agents", 6}, {"local", 3}, {"domain", 3}, {"agent-density", 0.7}, {"tightness", 0.1}}, seed);
    const std::string optimum = cost_in(solved(problem, "algorithm=dpop"));
    for (const int entries : {0, 30, 300}) {
      Result result = solved(problem, fmt::format("algorithm=afb lookahead={}", entries), 1 + seed % 3 / 2);
      EXPECT_EQ(cost_in(result), optimum) << seed << " " << entries;
      cpas[entries] += result.messages.by_type["CPA"];
    }
  }
  EXPECT_LT(3 * cpas[300], cpas[0]);
}

TEST(AlgorithmsAll, AutoProvesAProblemThatIsTooWideForDpop) {
  const Problem problem =
      generator_named("random").generate({{"agents", 24}, {"local", 2}, {"agent-density", 0.9}, {"tightness", 0.5}}, 1);
  EXPECT_THAT(error_of<RunError>([&] { solved(problem, "algorithm=dpop shrink=off"); }), HasSubstr("too many passes"));
  const Result result = solved(problem, "shrink=off pool_agents=off");
  EXPECT_EQ(result.status, Verdict::optimal);
  EXPECT_TRUE(result.messages.by_type.contains("LOOKAHEAD"));
  EXPECT_EQ(cost_in(result), cost_in(solved(problem, "algorithm=afb")));
}

TEST(AlgorithmsAfb, SendsNoMoreThanThePapersMessagesAndFewerThanDecomposition) {
  for (const std::string presolve : {"shrink=on", "shrink=off"}) {
    const MessageCounts mva = solved(paper_example(), "algorithm=afb " + presolve).messages;
    const MessageCounts baseline =
        solved(paper_example(), "algorithm=afb reformulation=decomposition " + presolve).messages;
    EXPECT_LE(mva.external, 13);
    EXPECT_EQ(mva.internal, 0);
    EXPECT_EQ(mva.by_type.size(), 5);
    EXPECT_GT(baseline.external, mva.external);
    EXPECT_GT(baseline.internal, 0);
  }
}

TEST(AlgorithmsAfb, WhenStoppedHasASolutionAndAValidBound) {
  const Problem problem = generator_named("random").generate({{"agents", 40}, {"agent-density", 0}}, 1);
  const Cost optimum = *solved(problem, "algorithm=dpop").standing.cost;
  for (const int ranks : {1, 2}) {
    Caller caller = caller_for(problem, "algorithm=afb");
    std::atomic<bool> found = false;
    caller.improved = [&](const Result& /*better*/) { found = true; };
    caller.cancelled = [&] { return found.load(); };
    const Result result = run_on(ranks, caller);
    ASSERT_EQ(result.status, Verdict::feasible);
    EXPECT_EQ(result.stop_reason, StopReason::signal);
    EXPECT_GE(*result.standing.cost, optimum);
    EXPECT_LE(*result.standing.bound, optimum);
    EXPECT_GT(*result.standing.bound, optimum / 2);
  }
}

TEST(AlgorithmsDpop, SendsOneUtilAndOneValuePerEdgeOfAForest) {
  const Result tree = solved(generator_named("random").generate({{"agents", 6}}, 1), "algorithm=dpop");
  EXPECT_EQ(tree.messages.by_type, (std::map<std::string, std::int64_t>{{"UTIL", 5}, {"VALUE", 5}}));
  EXPECT_EQ(solved(generator_named("random").generate({{"interface", 0}}, 1), "algorithm=dpop").messages.external, 0);
}

TEST(AlgorithmsDpop, TakesMorePassesInLessMemoryForTheSameOptimum) {
  int bounded = 0;
  for (int seed = 0; seed < 3 + cases(12); ++seed) {
    const Problem problem =
        seed % 3 == 0 ? generator_named("meetings").generate({{"agents", 14}, {"meetings", 11}, {"slots", 7}}, seed)
        : seed % 3 == 1
            ? generator_named("random").generate(
                  {{"agents", 8}, {"local", 4}, {"agent-density", 0.6}, {"tightness", 0.1}}, seed)
            : generator_named("random").generate({{"agents", 2}, {"local", 9}, {"interface", 7}, {"domain", 3}}, seed);
    const Result tight = solved(
        problem,
        seed % 2 == 0 ? "algorithm=dpop memory_limit=200kB" : "algorithm=dpop memory_limit=200kB local_solver=soft_ac",
        1 + seed % 4 / 3);
    EXPECT_EQ(cost_in(tight), cost_in(solved(problem, "algorithm=dpop"))) << seed;
    bounded += tight.messages.by_type.contains("CONTEXT") ? 1 : 0;
  }
  EXPECT_GE(bounded, 2);
  const Problem hopeless = generator_named("random").generate({{"agents", 40}, {"agent-density", 0.9}}, 1);
  EXPECT_THAT(error_of<RunError>([&] { solved(hopeless, "algorithm=dpop"); }), HasSubstr("DPOP's largest table needs"));
}

TEST(AlgorithmsDGibbs, ReachesTheSameOptimumWithMvaAndWithDecomposition) {  // the paper's Theorem 4
  for (int seed = 0; seed < cases(10); ++seed) {
    const Problem problem = generator_named("random").generate({{"agents", 2}, {"local", 4}, {"domain", 3}}, seed);
    const std::string settings = "algorithm=dgibbs local_solver=gibbs gibbs_chains=8 shrink=off start_temperature=1.5";
    EXPECT_EQ(cost_in(solved(problem, settings)), optimum_of(problem)) << seed;
    EXPECT_EQ(cost_in(solved(problem, settings + " reformulation=decomposition")), optimum_of(problem)) << seed;
  }
}

TEST(AlgorithmsDGibbs, GivesOneAnswerForAnyRanksThreadsAndDeliveries) {
  const Problem problem = generator_named("random").generate({{"agents", 12}, {"tightness", 0.05}}, 1);
  const std::string settings = "algorithm=dgibbs local_solver=gibbs iterations=8 gibbs_sweeps=3 ";
  const Result first = solved(problem, settings + "seed=4");
  ASSERT_EQ(first.status, Verdict::feasible);
  for (const int ranks : {1, 2, 5}) {
    Caller caller = caller_for(problem, settings + "seed=4 threads=2");
    caller.shuffle_seed = ranks;
    EXPECT_EQ(to_json(run_on(ranks, caller).assignment), to_json(first.assignment));
  }
  EXPECT_NE(to_json(solved(problem, settings + "seed=5").assignment), to_json(first.assignment));
}

// These are the answers and counts of release 0.1.0.
TEST(AlgorithmsDGibbs, GivesForASeedWhatItAlwaysHas) {
  const Problem problem = generator_named("random").generate({{"agents", 12}, {"tightness", 0.05}}, 1);
  const auto outcome = [&](const std::string& settings) {
    const Result result = solved(problem, "algorithm=dgibbs " + settings);
    std::string values;
    for (const Assigned& entry : result.assignment) values += entry.value.text;
    return fmt::format("{} {} {} {}", cost_in(result), values, result.messages.external, result.messages.bytes);
  };
  EXPECT_EQ(outcome("seed=3 iterations=7"),
            "43383 110231032323201102121200310232113212223001022333303311320220130120011010 559 21115");
  EXPECT_EQ(outcome("seed=4 iterations=40 local_solver=gibbs gibbs_sweeps=3"),
            "43116 312231332303232030212132310232113212223001022333322323120220130120202331 2671 107872");
  EXPECT_EQ(outcome("seed=5 iterations=12 reformulation=decomposition start_temperature=2"),
            "44241 312001200101201102121200310232103021022301022333303311320220130120210131 1632 179738");
}

TEST(AlgorithmsAll, NoMessageHoldsAPrivateVariableAndTheTraceHoldsEveryMessage) {
  const Problem problem = generator_named("random").generate({{"local", 5}}, 1);  // v*_0 and v*_1 are the interface
  const TemporaryFolder folder;
  for (const std::string algorithm : {"dpop", "afb", "afb lookahead=20", "dgibbs", "mgm"}) {
    const Result result = solved(problem, "iterations=5 algorithm=" + algorithm + " trace=" + folder / "trace", 2);
    const std::string trace = Source::read(folder / "trace", nullptr).text;
    EXPECT_EQ(std::count(trace.begin(), trace.end(), '\n'), result.messages.external);
    EXPECT_THAT(trace, ::testing::ContainsRegex("\"v[0-9]_[01]\""));
    EXPECT_THAT(trace, ::testing::Not(::testing::ContainsRegex("v[0-9]_[2-9]")));
  }
}

TEST(AlgorithmsAll, OneInexactAgentRulesOutAnyProof) {
  const Result result =
      solved(paper_example(), "algorithm=dpop shrink=off a0:local_solver=elimination a1:local_solver=gibbs");
  EXPECT_EQ(result.status, Verdict::feasible);
  EXPECT_FALSE(result.standing.bound);
  EXPECT_EQ(result.agents[0].local_solver + " " + result.agents[1].local_solver, "elimination gibbs");
}

TEST(AlgorithmsAll, ACompilationPastTheLimitIsRefusedWithItsSize) {
  EXPECT_THAT(
      error_of<RunError>([] {
        solved(generator_named("random").generate({{"local", 14}}, 1), "reformulation=compilation memory_limit=1GB");
      }),
      HasSubstr("into 268435456 local solutions needs 58 GB"));
}

}  // namespace mva::core::test
