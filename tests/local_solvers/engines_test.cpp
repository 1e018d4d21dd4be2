// Each prover of the local portfolio by itself, on problems that are too large for the random tester's brute force.
#include "base/thresholds.hpp"
#include "local_solvers/choice.hpp"
#include "local_solvers/engines/local_portfolio.hpp"
#include "local_solvers/reduction/factorise.hpp"
#include "local_solvers/set_packing.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

class LocalSolversEngines : public ::testing::Test {
 protected:
  void TearDown() override { thresholds = {}; }

  static Cost by_elimination(const Component& problem) {
    Resources resources;
    SolverSettings settings;
    settings.name = "elimination";
    const SolverChoice choice = choose_solver(problem, settings, resources);
    std::vector<Row> rows = rows_of(problem);
    make_cpu_solver({problem, choice, settings, 7, [] { return SwitchCosts(); }, resources})->solve(rows);
    return rows[0].score.exact();
  }

  /// No bound on the way may pass the optimum.
  static void expect_proof(const Component& problem, int prover, Cost optimum) {
    thresholds.lone_prover = prover;
    Resources resources;
    engines::LocalPortfolio portfolio(problem, kForbidden, {}, resources);
    while (!portfolio.over()) {
      portfolio.step();
      ASSERT_LE(portfolio.bound(), optimum) << "prover " << prover;
    }
    EXPECT_EQ(portfolio.bound(), optimum) << "prover " << prover;
    if (optimum == kForbidden) return;
    EXPECT_EQ(price(problem.functions, portfolio.incumbent().values()).exact(), optimum) << "prover " << prover;
  }
};

TEST_F(LocalSolversEngines, EachProvesWhatEliminationDoes) {
  for (int seed = 0; seed < cases(80); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int variables = 14 + seed % 11;
    const Cost largest = std::array<Cost, 4>{2, 9, 1000, Cost{1} << 38}[seed % 4];
    const Component problem = random_component(
        random, {0, variables, 2 + seed % 3, 2 + seed % 5 / 2, 3 * variables / 2, seed % 7 * 0.03, largest});
    const Cost optimum = by_elimination(problem);
    thresholds.bits_worth_reducing = seed % 3 == 0 ? 99 : 0;
    thresholds.shifting_seconds = seed % 2;
    thresholds.and_or_entries = thresholds.first_entries = 4;
    thresholds.and_or_patience = 100;
    thresholds.and_or_records = seed % 5 == 0 ? 8 : 1e6;
    for (const int prover : {0, 1, 3, 6}) expect_proof(problem, prover, optimum);
    const Thresholds before = thresholds;
    thresholds.first_beam = thresholds.probe_rows = 1;
    thresholds.conditioning_dread = 1e-9;
    thresholds.growths_before_conditioning = 0;
    thresholds.most_prefixes = seed % 2 == 0 ? 4 : 16;
    expect_proof(problem, 3, optimum);  // prefix by prefix
    thresholds = before;
    if (largest < 10) expect_proof(problem, 5, optimum);  // cores suit few distinct costs
  }
}

TEST_F(LocalSolversEngines, PackingProvesWhatEliminationDoes) {
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Component problem = random_component(random, {0, 22, 2 + seed % 3, 2 + seed % 2, 45, 0.6, 0});
    for (CostTable& table : problem.functions) {
      std::vector<Value> tuple(table.scope.size());
      for (Cost& cost : table.costs) {
        cost = std::ranges::count(tuple, 0) > 0 ? 0 : cost;
        next_tuple(tuple, table.sizes);
      }
    }
    for (int variable = 0; variable < count(problem.sizes); ++variable) {
      problem.functions.push_back(random_table(random, {variable}, problem.sizes, 20, 0));
      problem.functions.back().costs[0] = 18;
    }
    ASSERT_TRUE(SetPacking::suits(problem.sizes, problem.functions));
    expect_proof(problem, 2, by_elimination(problem));
  }
}

TEST(LocalSolversReduction, ASumOfSmallerTablesFallsApart) {
  for (int seed = 0; seed < cases(200); ++seed) {
    Random random(seed);
    const std::vector<int> sizes{2, 3, 2 + seed % 3, 2};
    CostTable whole = CostTable::filled({2, 0, 3, 1}, sizes, 0);
    add_into(whole, random_table(random, {0, 1, 2}, sizes, 50, seed % 3 * 0.2));
    add_into(whole, random_table(random, {3, 1}, sizes, 50, seed % 2 * 0.2));
    std::vector<CostTable> parts;
    factorise(whole, parts);
    CostTable sum = CostTable::filled(whole.scope, sizes, 0);
    for (const CostTable& part : parts) {
      EXPECT_LT(part.arity(), 4) << seed;
      add_into(sum, part);
    }
    EXPECT_EQ(sum.costs, whole.costs) << seed;
  }
}

TEST(LocalSolversShifts, EveryAssignmentKeepsItsCost) {
  int shifted_problems = 0;
  for (int seed = 0; seed < cases(60); ++seed) {
    Random random(seed);
    const Component problem = random_component(random, {0, 6, 3, 3, 12, seed % 3 * 0.05, 100});
    Resources resources;
    CostShifter shifter(problem, resources);
    while (!shifter.has_converged()) shifter.ascend(1);
    const auto shifted = shifter.shifted();
    if (!shifted) continue;
    shifted_problems += shifted->bound > 0 ? 1 : 0;
    std::vector<Value> values(problem.sizes.size());
    do {
      const Cost cost = price(problem.functions, values).exact();
      ASSERT_EQ(price(shifted->problem.functions, values).exact(),
                cost == kForbidden ? cost : cost * shifted->unit.scale);
      ASSERT_LE(shifted->bound, cost);
    } while (next_tuple(values, problem.sizes));
  }
  EXPECT_GT(shifted_problems, cases(60) / 2);
}

}  // namespace mva::core::test
