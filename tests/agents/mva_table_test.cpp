#include "agents/mva_table.hpp"

#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Cost row_cost(MvaTable& table, const std::vector<Value>& row) {
  Score score;
  table.score(row, {&score, 1});
  return score.exact();
}

TableSettings using_solver(const std::string& name) {
  TableSettings settings;
  settings.solver.name = name;
  return settings;
}

}  // namespace

// Figure 5 of the paper, with its misprint mended: x0=1 goes with x1=1 and x2=0.
TEST(AgentsMvaTable, HoldsThePapersRows) {
  const Decomposed split = decompose(paper_example());
  for (const char* solver : {"dfbnb", "elimination", "soft_ac", "gibbs"}) {
    Resources resources;
    MvaTable first(split.parts[0].subproblem, using_solver(solver), resources);
    MvaTable second(split.parts[1].subproblem, using_solver(solver), resources);
    constexpr Cost kLeast = 2;  // of each function, which normalising takes out
    EXPECT_EQ(row_cost(first, {0}) + 3 * kLeast, 19);
    EXPECT_EQ(row_cost(first, {1}) + 3 * kLeast, 7);
    EXPECT_EQ(row_cost(second, {0}) + kLeast, 7);
    EXPECT_EQ(row_cost(second, {1}) + kLeast, 2);
    for (const Value value : {0, 1}) {
      EXPECT_EQ(first.solution(std::array{value}), (std::vector{value, 1, 0}));
      EXPECT_EQ(second.solution(std::array{value}), (std::vector{value, 0}));
    }
  }
}

TEST(AgentsMvaTable, LazySolvesOnDemandAndEvictsAndEagerSolvesAllAtOnce) {
  const Decomposed split = decompose(generator_named("random").generate({{"local-density", 1}}, 1));
  const Subproblem& own = split.parts[0].subproblem;
  Resources resources;
  TableSettings settings = using_solver("dfbnb");
  MvaTable lazy(own, settings, resources);
  lazy.prepare();
  const Cost cost = row_cost(lazy, {1, 2});
  EXPECT_EQ(row_cost(lazy, {1, 2}), cost);
  EXPECT_EQ(std::pair(lazy.rows_solved(), lazy.hits()), std::pair(1.0, std::int64_t{1}));

  settings.cache_bytes = 1;
  MvaTable tiny(own, settings, resources);
  for (const Value value : {2, 3, 2}) row_cost(tiny, {1, value});
  EXPECT_EQ(row_cost(tiny, {1, 2}), cost);
  EXPECT_EQ(tiny.rows_solved(), 3);

  settings.eager = true;
  MvaTable eager(own, settings, resources);
  eager.prepare();
  EXPECT_EQ(row_cost(eager, {1, 2}), cost);
  EXPECT_EQ(eager.rows_solved(), 16);
  Resources poor(1, 1000);
  EXPECT_THAT(error_of<RunError>([&] { MvaTable(own, settings, poor).prepare(); }),
              HasSubstr("an eager table of 16 rows"));
}

TEST(AgentsMvaTable, SkippingHopelessRowsKeepsTheOptimum) {
  for (int seed = 0; seed < cases(20); ++seed) {
    const Problem problem = generator_named("random").generate(
        {{"agents", 3}, {"local", 16}, {"interface", 3}, {"local-density", 0.3}, {"tightness", seed % 2 * 0.1}}, seed);
    const std::string optimum = cost_in(solved(problem, "local_solver=elimination shrink=off"));
    for (const char* settings : {"local_solver=dfbnb algorithm=dpop", "local_solver=soft_ac algorithm=afb"})
      EXPECT_EQ(cost_in(solved(problem, settings)), optimum) << seed;
  }
}

}  // namespace mva::core::test
