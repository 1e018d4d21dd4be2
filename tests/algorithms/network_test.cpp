// Constraint checks, and simulated delays and losses.
#include <fmt/core.h>

#include "algorithms/user_defined/plain_data.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Problem graph_of(int nodes, int degree, std::uint64_t seed = 1) {
  return generator_named("uniform").generate({{"nodes", nodes}, {"degree", degree}, {"domain", 4}}, seed);
}

}  // namespace

TEST(AlgorithmsChecks, CountOnlyWhatHappensOneAfterAnother) {
  // In a clique of five, an agent tries 4 values against 4 functions, while the others do the same.
  const Problem clique = graph_of(5, 4);
  EXPECT_EQ(solved(clique, "algorithm=mgm iterations=1 shrink=off").checks, 16);
  // A function of 16 entries is read by its first agent, and the first of all has four.
  EXPECT_EQ(solved(clique, "algorithm=maxsum iterations=10 shrink=off start_messages=all").checks, 10 * 4 * 16);
  for (const char* name : {"dsa", "mgm2", "gdba", "dgibbs", "syncbb", "afb", "adopt"})
    EXPECT_GT(solved(clique, fmt::format("algorithm={}", name)).checks, 16) << name;
  for (const char* name : {"auto", "dpop", "anneal"})
    EXPECT_THAT(to_json(solved(clique, fmt::format("algorithm={}", name))), testing::HasSubstr(R"("nccc": null)"))
        << name;
}

TEST(AlgorithmsChecks, OfRoundsAndLossesDependOnNoOrderOfDelivery) {
  const Problem problem = graph_of(30, 4);
  for (const char* more : {"dsa", "mgm2", "dsa loss=0.3", "mgm loss=0.3", "gdba loss=0.3", "maxsum loss=0.3"}) {
    const std::string settings = fmt::format("iterations=20 algorithm={}", more);
    const Result first = solved(problem, settings);
    for (const Result& other : {solved(problem, settings, 3), solved(problem, settings + " delay=1s", 2)}) {
      EXPECT_EQ(other.checks, first.checks) << more;
      EXPECT_EQ(other.messages.lost, first.messages.lost) << more;
      EXPECT_EQ(to_json(other.assignment), to_json(first.assignment)) << more;
    }
  }
}

TEST(AlgorithmsLoss, TakesItsShareAndIsRefusedWhereAllMessagesAreNeeded) {
  const Problem problem = graph_of(30, 4);
  const Result some = solved(problem, "algorithm=dsa iterations=100 loss=10%");
  EXPECT_NEAR(static_cast<double>(some.messages.lost) / static_cast<double>(some.messages.external), 0.1, 0.01);
  EXPECT_LT(*some.cost(), *solved(problem, "algorithm=dsa iterations=100 loss=1").cost());
  for (const char* name : {"auto", "dpop", "mgm2", "anneal"}) {
    EXPECT_THAT(error_of([&] { solved(problem, fmt::format("algorithm={} loss=0.1", name)); }),
                testing::HasSubstr("needs every message"));
  }
  EXPECT_THAT(error_of([&] { solved(problem, "algorithm=dsa loss=1.5"); }), testing::HasSubstr("from 0 to 1"));
}

TEST(AlgorithmsDelay, ChangesASearchByItsSeedButNotItsProof) {
  const Problem problem = graph_of(11, 4);
  for (const char* name : {"afb", "adopt"}) {
    const auto run = [&](int seed) {
      return solved(problem, fmt::format("algorithm={} delay=1h seed={}", name, seed));
    };
    const Result first = run(1);
    EXPECT_EQ(first.status, Verdict::optimal);
    EXPECT_EQ(cost_in(first), optimum_of(problem));
    EXPECT_EQ(run(1).messages.by_type, first.messages.by_type);
    EXPECT_EQ(run(1).checks, first.checks);
    EXPECT_NE(run(2).messages.by_type, first.messages.by_type);
  }
  // Each round waits for the later of two messages, or nearly.
  const double hours = solved(graph_of(2, 1), "algorithm=dsa iterations=1000 delay=1h").simulated_seconds / 3600;
  EXPECT_GT(hours, 450);
  EXPECT_LT(hours, 700);
}

TEST(AlgorithmsPlainData, RefusesWhatNoWriterMade) {
  plain::Writer writer;
  writer.tag(plain::Tag::dict), writer.count(1), writer.whole(INT64_MIN), writer.text(plain::Tag::text, "a\"");
  EXPECT_EQ(plain::to_json(writer.bytes), R"({"-9223372036854775808": "a\""})");
  for (std::size_t size = 0; size < writer.bytes.size(); ++size)
    EXPECT_THROW(plain::to_json(writer.bytes.substr(0, size)), RunError);
  plain::Writer deep;
  for (int depth = 0; depth < 100000; ++depth) deep.tag(plain::Tag::list), deep.count(1);
  EXPECT_THROW(plain::to_json(deep.bytes), RunError);
  EXPECT_THROW(plain::to_json("\x7f"), RunError);
}

}  // namespace mva::core::test
