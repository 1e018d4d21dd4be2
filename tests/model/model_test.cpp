#include <fmt/core.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <random>

#include "generators/generators.hpp"
#include "model/partition.hpp"
#include "model/presolved.hpp"
#include "model/presolver.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

TEST(ModelAmount, AnyDecimalOfNinePlacesComesBackExactly) {
  rc::detail::TestParams params;
  params.seed = 1;
  params.maxSuccess = 500;
  rc::detail::TestListenerAdapter listener;
  const auto property = [](std::int64_t any, std::uint8_t places, bool maximise) {
    const CostScale scale{maximise, places % 10};
    const Cost cost = any / 16;
    const Amount read = *Amount::parse(scale.show_part(cost));
    RC_ASSERT(read.rounding == 0);
    RC_ASSERT(read.units * power_of_ten(scale.decimals - read.decimals) == (maximise ? -cost : cost));
  };
  const auto outcome = rc::detail::checkTestable(property, rc::detail::TestMetadata(), params, listener);
  EXPECT_TRUE(outcome.is<rc::detail::SuccessResult>()) << rc::toString(outcome);
}

TEST(ModelAmount, ADoubleIsWhatItsFifteenDigitsSay) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 100'000; ++trial) {
    const auto digits = static_cast<double>(static_cast<std::int64_t>(random()) % power_of_ten(1 + trial % 17));
    const double real = digits / std::pow(10.0, static_cast<double>(random() % 16)) * (trial % 5 == 0 ? 1.1 : 1);
    if (real == std::trunc(real)) continue;
    const Amount ours = Amount::of(real);
    const Amount written = *Amount::parse(fmt::format("{:.15g}", real));
    ASSERT_EQ(std::pair(ours.units, ours.decimals), std::pair(written.units, written.decimals)) << real;
    ASSERT_EQ(ours.rounding > 0, written.rounding >= 1e-13F) << real;
    ASSERT_NEAR(ours.rounding, written.rounding, 1e-11) << real;
  }
}

TEST(ModelAmount, ReadsTheWaysInWhichPeopleWriteNumbers) {
  for (const char* thousand : {"1000", "+1000", "1e3", "1E+3", "1000.", "1000.000", ".1e4", " 1000 "})
    EXPECT_EQ(Amount::parse(thousand)->units, 1000) << thousand;
  for (const char* infinite : {"inf", "Infinity", "+infinity", ".inf", "INF"})
    EXPECT_EQ(Amount::parse(infinite)->kind, Amount::Kind::plus_infinity);
  for (const char* wrong : {"", "1,5", "nan", "1e", "--1", "1.2.3", "0x10", "e3"})
    EXPECT_FALSE(Amount::parse(wrong)) << wrong;
  EXPECT_EQ(Amount::parse("1e30")->kind, Amount::Kind::too_large);
  EXPECT_EQ(Amount::of(0.1 + 0.2).units, 3);
  EXPECT_EQ(Amount::parse("0.6666666666666")->units, 666'666'667);
}

TEST(ModelDecomposition, FindsTheInterfaceOfThePapersExample) {
  const Decomposed split = decompose(paper_example());
  ASSERT_EQ(split.skeleton.variables.size(), 2);
  EXPECT_EQ(split.skeleton.variables[0].name, "x0");
  EXPECT_EQ(split.skeleton.variables[1].name, "x3");
  const Subproblem& first = split.parts[0].subproblem;
  EXPECT_EQ(std::tuple(first.interface_count, first.own_count, first.local.size(), first.shared.size()),
            std::tuple(1, 3, 3, 1));
}

TEST(ModelPresolve, RemovesDominatedValuesAndTellsOnlyOfInterfaceOnes) {
  const Decomposed split = decompose(paper_example());
  Presolver presolver(split.parts[0].subproblem);
  const std::vector<Removal> news = presolver.work(Stop());
  ASSERT_EQ(news.size(), 1);
  EXPECT_EQ(std::pair(static_cast<int>(news[0].variable), news[0].value), std::pair(0, 0));
  EXPECT_EQ(Presolved(split.parts[0].subproblem, presolver.values()).restore(std::array{0, 0, 0}),
            (std::vector{1, 1, 0}));
}

TEST(ModelPartition, CutsAGridEvenlyAndAlongFewVariables) {
  Problem grid = generator_named("radar").generate({{"width", 32}}, 1);
  grid.agents.clear();
  for (Variable& variable : grid.variables) variable.owner = {};
  place_unowned(grid, 4);
  const Decomposed split = decompose(grid);
  ASSERT_EQ(split.parts.size(), 4);
  for (const Part& part : split.parts) EXPECT_NEAR(part.subproblem.own_count, 64, 22);
  EXPECT_LE(split.skeleton.variables.size(), 3 * 16 + 6);
}

TEST(ModelPartition, KeepsGivenOwnersAndUsesTheDeclaredAgents) {
  for (int agents = 1; agents < 9; ++agents) {
    Problem problem = paper_example();
    problem.agents.resize(agents);
    for (int v = 1; v < 5; ++v) problem.variables[v].owner = {};
    place_unowned(problem, 99);
    EXPECT_EQ(count(problem.agents), agents);
    EXPECT_EQ(problem.variables[0].owner, 0);
    for (const Variable& variable : problem.variables) EXPECT_TRUE(variable.owner.valid());
  }
}

}  // namespace mva::core::test
