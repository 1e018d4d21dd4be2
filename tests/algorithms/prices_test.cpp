// What is peculiar to prices. The random tester holds its answers against brute force.
#include <fmt/format.h>

#include "lp/linear_program.hpp"
#include "model/priced/counting_table.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// Agents with a variable for each of four periods, and a rule of their own. `shared` reads a period's `load`.
Problem plans(int agents, const std::string& shared, int seed, const std::string& objective = "min") {
  Dice dice(seed);
  std::string text = fmt::format("objective: {}\ndomains: {{d: {{values: [-1, 0, 1, 2]}}}}\nvariables:\n", objective);
  std::string rules = "constraints:\n";
  std::vector<std::string> loads(4, "0");
  for (int agent = 0; agent < agents; ++agent) {
    for (int period = 0; period < 4; ++period) {
      text += fmt::format("  x{0}_{1}: {{domain: d, agent: a{0}, cost_function: '{2} * x{0}_{1} + abs(x{0}_{1})'}}\n",
                          agent, period, dice.between(1, 5) + 3 * period);
      loads[period] += fmt::format(" + {} * x{}_{}", 1 + agent % 2, agent, period);
    }
    rules += fmt::format(
        "  own{0}: {{type: intention, function: '0 if x{0}_0 + x{0}_1 + x{0}_2 + x{0}_3 == {1} else {2}math.inf'}}\n",
        agent, dice.between(1, 3), objective == "max" ? "-" : "");
  }
  for (int period = 0; period < 4; ++period) {
    rules +=
        fmt::format("  period{}: {{type: intention, function: \"load = {}\\nother = {}\\nthird = {}\\nreturn {}\"}}\n",
                    period, loads[period], loads[(period + 1) % 4], loads[(period + 2) % 4], shared);
  }
  return parse(text + rules, "plans.yaml");
}

int load_in(const Result& result, int period) {
  int load = 0;
  for (const Assigned& entry : result.assignment)
    load += entry.variable.ends_with(std::to_string(period)) ? (1 + entry.agent % 2) * std::stoi(entry.value.text) : 0;
  return load;
}

}  // namespace

TEST(AlgorithmsPrices, AgreesWithDpopOnEveryShapeOfTotal) {
  int seed = 0;
  for (const char* shared :
       {"0 if load <= 4 else math.inf", "0 if load >= 2 else math.inf", "0 if load == 3 else math.inf",
        "0 if load <= -1 else math.inf", "load ** 2", "9 * max(3 - load, 0) + max(load - 3, 0)", "20 * (load > 2)",
        "7 * (load % 3)", "5 * (abs(load) + abs(other) > 7)"}) {
    for (int left = cases(2); left > 0; --left, ++seed) {
      const Problem problem = plans(3, shared, seed);
      const Result expected = solved(problem, "algorithm=dpop");
      const Result result =
          solved(problem, seed % 2 == 0 ? "algorithm=prices" : "algorithm=prices latency=1ms", 1 + seed % 3);
      EXPECT_EQ(result.status, expected.status) << shared << seed;
      EXPECT_EQ(cost_in(result), cost_in(expected)) << shared << seed;
    }
  }
}

TEST(AlgorithmsPrices, AutoChoosesThemForManyAgentsUnderLimits) {
  const Result result = solved(plans(300, "0 if load <= 400 else math.inf", 1), "pool_agents=off", 2);
  EXPECT_EQ(result.algorithm, "prices");
  EXPECT_EQ(result.status, Verdict::optimal);
  EXPECT_LT(result.cycles, 2000);
}

TEST(AlgorithmsPrices, AnInexactLocalSolverGivesNoBound) {
  const Result result = solved(plans(3, "load ** 2", 1), "algorithm=prices local_solver=gibbs");
  EXPECT_EQ(result.status, Verdict::feasible);
  EXPECT_FALSE(result.standing.bound);
}

TEST(AlgorithmsPrices, AResultShowsEachTotalInItsAuthorsTerms) {
  const std::vector<std::tuple<const char*, std::optional<double>, std::optional<double>>> shapes{
      {"0 if load <= 9 else math.inf", std::nullopt, 9},
      {"0 if 3 - load <= 0 else math.inf", 3, std::nullopt},
      {"0 if abs(load - 6) <= 2 else math.inf", 4, 8},
      {"(5 - load) ** 2", std::nullopt, std::nullopt}};
  for (const auto& [shared, least, most] : shapes) {
    for (const std::string algorithm : {"prices", "anneal"}) {
      const Result result = solved(plans(9, shared, 2), "iterations=3000 algorithm=" + algorithm, 3);
      ASSERT_TRUE(result.standing.cost);
      ASSERT_EQ(result.totals.size(), 4U) << shared;
      for (int period = 0; period < 4; ++period) {
        const SharedTotal& total = result.totals[period];
        EXPECT_EQ(total.name, fmt::format("period{}", period));
        EXPECT_EQ(total.value, load_in(result, period)) << shared;
        EXPECT_EQ(std::pair(total.least, total.most), std::pair(least, most)) << shared;
        EXPECT_EQ(total.price.has_value(), algorithm == "prices");
      }
    }
  }
}

TEST(AlgorithmsPrices, ATotalOfTotalsIsShownToo) {
  const Result result =
      solved(plans(4, "0 if abs(load) + abs(other) + abs(third) <= 12 else math.inf", 3), "algorithm=prices", 2);
  ASSERT_EQ(result.status, Verdict::optimal);
  std::vector<double> values;
  for (const SharedTotal& total : result.totals) {
    if (total.name.starts_with("period0")) values.push_back(total.value);
  }
  const int load = load_in(result, 0);
  const int other = load_in(result, 1);
  const int third = load_in(result, 2);
  EXPECT_THAT(values,
              testing::UnorderedElementsAre(load, other, third, std::abs(load) + std::abs(other) + std::abs(third)));
}

TEST(AlgorithmsPrices, APriceIsWhatOneMoreUnitWouldAdd) {
  for (const int sign : {1, -1}) {
    const Result squares =
        solved(plans(9, fmt::format("{} * load ** 2", 0.25 * sign), 4, sign > 0 ? "min" : "max"), "algorithm=prices");
    ASSERT_EQ(squares.totals.size(), 4U);
    for (const SharedTotal& total : squares.totals) EXPECT_NEAR(total.price.value(), sign * 0.5 * total.value, 1);
  }
}

TEST(AlgorithmsPrices, ACountIsFoundInATable) {
  constexpr Cost kNo = kForbidden;
  const auto costs_of = [](const std::vector<int>& sizes, std::vector<Cost> costs) {
    const auto found = CountingTable::of({std::vector<int>(sizes.size()), sizes, std::move(costs)});
    return found ? found->costs : std::vector<Cost>();
  };
  using Costs = std::vector<Cost>;
  EXPECT_EQ(costs_of({2, 2, 2}, {0, 0, 0, kNo, 0, kNo, kNo, kNo}), (Costs{0, 0, kNo, kNo}));
  EXPECT_EQ(costs_of({2, 3}, {0, 0, 0, 7, 0, 7}), (Costs{0, 0, 7}));
  EXPECT_EQ(costs_of({2, 2, 2}, {0, 5, 5, 5, 5, 5, 5, 5}), Costs()) << "it is not convex";
  EXPECT_EQ(costs_of({3, 3}, {1, 0, 0, 0, 1, 0, 0, 0, 1}), Costs());
}

TEST(AlgorithmsPrices, TheLinearProgramGoesOnFromItsLastBasis) {
  using Entry = LinearProgram::Entry;
  LinearProgram program(std::array{4.0, 1.0});
  program.add_column(3, LinearProgram::kUnbounded, std::array{Entry{0, 1}});
  program.add_column(5, LinearProgram::kUnbounded, std::array{Entry{0, 2}, Entry{1, 1}});
  ASSERT_EQ(program.solve(100), LinearProgram::Status::optimal);
  EXPECT_DOUBLE_EQ(program.objective(), 11);
  EXPECT_THAT(program.duals(), testing::ElementsAre(3, -1));
  program.add_column(1, 0.5, std::array{Entry{0, 1}});
  program.remove_columns(std::array{0});
  EXPECT_EQ(program.solve(100), LinearProgram::Status::failed);
  program.set_most(1, 2);
  ASSERT_EQ(program.solve(100), LinearProgram::Status::optimal);
  EXPECT_DOUBLE_EQ(program.objective(), 7);
}

}  // namespace mva::core::test
