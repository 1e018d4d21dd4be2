#include <cmath>
#include <numbers>

#include "local_solvers/choice.hpp"
#include "local_solvers/russian_doll.hpp"
#include "support/problems.hpp"
#include "tables/dispatch.hpp"

namespace mva::core::test {
namespace {

std::vector<Row> fill_with(const std::string& name, const Component& component, int threads = 1) {
  Resources resources(threads);
  SolverSettings settings;
  settings.name = name;
  const SolverChoice choice = choose_solver(component, settings, resources);
  EXPECT_TRUE(name == "auto" || choice.name == name);
  std::vector<Row> rows = rows_of(component);
  make_cpu_solver({component, choice, settings, 7, [] { return SwitchCosts(); }, resources})->solve(rows);
  return rows;
}

std::vector<Cost> costs_of(const Component& component, const std::vector<Row>& rows) {
  std::vector<Cost> costs;
  for (const Row& row : rows) {
    EXPECT_TRUE(row.solved);
    EXPECT_EQ(price(component.functions, row.values).exact(), row.score.exact());
    costs.push_back(row.score.exact());
  }
  return costs;
}

}  // namespace

TEST(LocalSolversExact, AgreeWithBruteForce) {
  for (int seed = 0; seed < cases(150); ++seed) {
    Random random(seed);
    const Component component = random_component(random, {seed % 3, 1 + seed % 6, 3 + seed % 2, 2 + seed % 5 / 2, 12,
                                                          seed % 4 * 0.07, seed % 7 == 0 ? Cost{1} << 55 : 100});
    std::vector<Cost> expected;
    for (const Row& row : rows_of(component)) expected.push_back(brute_force(component, row.values));
    for (const char* name : {"auto", "dfbnb", "elimination", "soft_ac", "toulbar2"}) {
      if (std::string_view(name) == "toulbar2" && (seed % 15 != 3 || seed % 7 == 0)) continue;
      EXPECT_EQ(costs_of(component, fill_with(name, component)), expected) << name << ", seed " << seed;
    }
  }
}

TEST(LocalSolversExact, SearchesAgreeWithEliminationWhereBruteForceCannotGo) {
  const InstructionSet widest = instruction_set();
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int domain = std::array{3, 4, 4, 7, 14}[seed % 5];
    const int privates = domain > 4 ? 6 : 14 + seed % 13;
    const Component component =
        random_component(random, {1, privates, domain, 2, 4 * privates, seed % 3 * 0.04,
                                  std::array<Cost, 4>{3, 1000, 100'000, Cost{1} << 45}[seed % 4]});
    const std::vector<Cost> expected = costs_of(component, fill_with("elimination", component));
    EXPECT_EQ(costs_of(component, fill_with("dfbnb", component, 2)), expected);
    EXPECT_EQ(costs_of(component, fill_with("soft_ac", component, 2)), expected);
    instruction_set() = static_cast<InstructionSet>(seed / 4 % (static_cast<int>(widest) + 1));
    Resources resources(1 + seed % 2);
    std::vector<Row> rows = rows_of(component);
    RussianDollSolver(component, resources).solve(rows);
    instruction_set() = widest;
    EXPECT_EQ(costs_of(component, rows), expected);
  }
}

TEST(LocalSolversGibbs, SamplesTheBoltzmannDistributionAtAFixedTemperature) {
  Random random(3);
  const std::vector<int> sizes{2, 3, 2};
  const Component component{sizes,
                            0,
                            {random_table(random, {0, 1}, sizes, 20, 0), random_table(random, {1, 2}, sizes, 20, 0),
                             random_table(random, {2, 0}, sizes, 20, 0)}};
  Resources resources;
  const GibbsModel model(component, {}, resources);
  constexpr int kSamples = 20'000;
  constexpr double kTemperature = 12;
  const CostTable all = CostTable::filled({0, 1, 2}, sizes, 0);
  std::vector<double> seen(all.costs.size());
  GibbsChain chain(model, {}, 1);
  for (int sample = 0; sample < kSamples; ++sample) {
    for (int thinning = 0; thinning < 4; ++thinning) chain.sweep(65536 * std::numbers::log2e / kTemperature, 0);
    ++seen[all.index(chain.values())];
  }
  const auto chi_squared = [&](double temperature) {
    std::vector<double> weights;
    std::vector<Value> values(3);
    double total = 0;
    do {
      total +=
          weights.emplace_back(std::exp(-static_cast<double>(price(component.functions, values).cost) / temperature));
    } while (next_tuple(values, sizes));
    double sum = 0;
    for (std::size_t i = 0; i < seen.size(); ++i)
      sum += std::pow(seen[i] - kSamples * weights[i] / total, 2) / (kSamples * weights[i] / total);
    return sum;
  };
  constexpr double kCritical = 31.26;  // 11 degrees of freedom, p = 0.001
  EXPECT_LT(chi_squared(kTemperature), kCritical);
  EXPECT_GT(chi_squared(1.2 * kTemperature), kCritical);
}

TEST(LocalSolversGibbs, FindsSmallOptimaWhateverTheThreads) {
  int rows = 0;
  int optimal = 0;
  for (int seed = 0; seed < cases(40); ++seed) {
    Random random(seed);
    const Component component = random_component(random, {});
    const std::vector<Row> one = fill_with("gibbs", component, 1);
    const std::vector<Row> two = fill_with("gibbs", component, 2);
    for (std::size_t r = 0; r < one.size(); ++r, ++rows) {
      EXPECT_EQ(one[r].values, two[r].values);
      optimal += one[r].score.exact() == brute_force(component, one[r].values) ? 1 : 0;
    }
  }
  EXPECT_GT(optimal, 0.85 * rows);
}

}  // namespace mva::core::test
