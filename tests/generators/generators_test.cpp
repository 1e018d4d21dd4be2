#include "generators/generators.hpp"

#include "formats/writers.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

TEST(Generators, FollowTheSeedAndNothingElse) {
  for (const Generator& generator : generators()) {
    const auto text = [&](std::uint64_t seed) {
      Problem problem = generator.generate({}, seed);
      problem.name = "";
      return to_xcsp(problem, nullptr);
    };
    EXPECT_EQ(text(1), text(1));
    EXPECT_NE(text(1), text(2));
  }
}

TEST(Generators, HonourThePapersParameters) {
  const Problem problem =
      generator_named("random").generate({{"agents", 5}, {"local", 10}, {"interface", 3}, {"domain", 5}}, 1);
  for (const Part& part : decompose(problem).parts) {
    EXPECT_EQ(part.subproblem.interface_count, 3);
    EXPECT_EQ(part.subproblem.local.size(), 27);  // 60% of 45 pairs
    EXPECT_EQ(part.subproblem.sizes[0], 5);
  }
  const Problem wide = generator_named("random").generate({{"arity", 4}, {"local-density", 1}}, 1);
  EXPECT_EQ(wide.functions[0].table().arity(), 4);
  EXPECT_EQ(generator_named("radar").generate({{"width", 20}}, 1).agents.size(), 10);
  EXPECT_EQ(solved(generator_named("random").generate({{"tightness", 0.9}}, 1)).status, Verdict::optimal);
  EXPECT_THAT(error_of([] { generator_named("random").generate({{"tightness", 2}}, 1); }), HasSubstr("--tightness"));
}

TEST(Generators, MakeTheWideFamiliesAtTheSizeAskedFor) {
  const auto functions = [](const std::string& name, Generator::Arguments arguments) {
    const Problem problem = generator_named(name).generate(std::move(arguments), 1);
    EXPECT_EQ(problem.agents.size(), problem.variables.size());
    return problem.functions.size();
  };
  EXPECT_EQ(functions("uniform", {{"nodes", 24}, {"degree", 6}, {"triples", 5}}), 72 + 5);
  EXPECT_EQ(functions("scalefree", {{"nodes", 50}, {"links", 3}}), 1 + 2 + 47 * 3);
  EXPECT_EQ(functions("lattice", {{"width", 10}}), 180);
  EXPECT_EQ(functions("radio", {{"links", 10}, {"interferences", 100}}), 110);
  EXPECT_EQ(solved(generator_named("radio").generate({{"interferences", 120}}, 1)).status, Verdict::optimal);
  EXPECT_THAT(error_of([] { generator_named("uniform").generate({{"degree", 20}}, 1); }), HasSubstr("--degree"));
  EXPECT_THAT(error_of([] { generator_named("radio").generate({{"links", 2}}, 1); }), HasSubstr("--interferences"));
}

}  // namespace mva::core::test
