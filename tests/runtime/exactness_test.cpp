// Answers that were once wrong, with the right ones.
#include <fmt/core.h>

#include "agents/mva_table.hpp"
#include "base/files.hpp"
#include "base/thresholds.hpp"
#include "formats/saved_result.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

std::string under_bound(const std::string& bound, const std::string& constraint) {
  return cost_in(solved(
      parse("objective: min\nupper_bound: " + bound +
            "\ndomains: {d: {values: [0, 1]}}\nvariables: {x: {domain: d}}\nconstraints: {c: " + constraint + "}")));
}

std::string listed(const std::string& cost) {
  return "{type: extensional, variables: x, values: {" + cost + ": 0}}";
}

}  // namespace

// The agent cannot tell u=0 from u=1. The first is never worth having, but the second is in the only optimum. Its nine
// private variables are enough for rows to be pruned.
TEST(RuntimeExactness, APrunedRowAnswersForEveryValueOfItsClass) {
  for (const std::string mismatch : {"30", "float('inf')"}) {
    std::string text =
        "objective: min\ndomains: {u: {values: [0, 1, 2]}, v: {values: [0, 1]}, w: {values: [0 .. 6]}}\n"
        "variables:\n  u: {domain: u, agent: a}\n  v: {domain: v, agent: b}\n";
    std::string constraints =
        "constraints:\n  s: {type: intention, function: '[[20, 21], [1, 22], [9, 7]][u][v]'}\n"
        "  t: {type: intention, function: \"0 if (u == 2) == (w0 == 3) else " +
        mismatch + "\"}\n";
    for (int i = 0; i < 9; ++i) {
      text += fmt::format("  w{}: {{domain: w, agent: a}}\n", i);
      for (int j = 0; j < i; ++j)
        constraints += fmt::format("  c{0}_{1}: {{type: intention, function: w{0} != w{1}}}\n", i, j);
    }
    for (const char* settings : {"", "algorithm=afb", "algorithm=dpop local_solver=soft_ac"}) {
      const Result result = solved(parse(text + constraints), settings);
      EXPECT_EQ(result.status, Verdict::optimal);
      EXPECT_EQ(cost_in(result), "1") << settings;
    }
  }
}

TEST(RuntimeExactness, ARowThatWasEvictedAndPrunedStillGivesTheValuesOfItsCost) {
  const Thresholds before = thresholds;
  thresholds.bits_worth_pruning = 0;
  thresholds.guess_sweeps = 1;
  int pruned_later = 0;
  for (int seed = 0; seed < 20; ++seed) {
    Problem problem = generator_named("random").generate({{"agents", 2}, {"local", 9}, {"local-density", 0.8}}, seed);
    const Decomposed split = decompose(problem);
    const Subproblem& own = split.parts[0].subproblem;
    Resources resources;
    TableSettings settings;
    settings.solver.name = "dfbnb";
    settings.cache_bytes = 1;
    MvaTable table(own, settings, resources);
    const auto cost_of = [&](const std::vector<Value>& row) {
      Score score;
      table.score(row, {&score, 1});
      return score.exact();
    };
    std::map<std::vector<Value>, Cost> first;
    std::vector<Value> row(own.interface_count);
    do {
      if (const Cost cost = cost_of(row); cost < kForbidden) first[row] = cost;
    } while (next_tuple(row, own.sizes));
    for (const bool asked_again : {false, true}) {
      for (const auto& [interface, cost] : first) {
        pruned_later += asked_again && cost_of(interface) >= kForbidden ? 1 : 0;
        EXPECT_EQ(price(own.local, table.solution(interface)).exact(), cost) << seed;
      }
    }
  }
  thresholds = before;
  EXPECT_GT(pruned_later, 5);
}

TEST(RuntimeExactness, ATotalMustBeBelowItsUpperBoundToTheLastDigit) {
  Random random(1);
  for (int repeat = 0; repeat < cases(200); ++repeat) {
    const int whole = 1 + random.below(random.below(2) == 0 ? 99'999 : 999'999'999);
    const std::string stem = fmt::format("{}.{:08}", whole, random.below(100'000'000));
    for (const std::string& cost : {listed(stem + "3"), "{type: intention, function: " + stem + "3 if x else 4e9}"}) {
      EXPECT_EQ(under_bound(stem + "3", cost), "infeasible") << stem;
      EXPECT_EQ(under_bound(stem + "30000001", cost), stem + "3");
    }
  }
  EXPECT_EQ(under_bound("-1e30", listed("-5")), "infeasible");
  EXPECT_EQ(under_bound("1e30", listed("5")), "5");
  EXPECT_EQ(under_bound("-4.99999999999", listed("-5")), "-5");
  EXPECT_EQ(under_bound("-5.00000000001", listed("-5")), "infeasible");
  EXPECT_EQ(under_bound("4000000000000000001", listed("4000000000000000000")), "4000000000000000000");
}

TEST(RuntimeExactness, AWcspCostIsForbiddenOnlyIfItReachesTheBound) {
  const auto with = [](const std::string& bound, const std::string& cost) {
    return cost_in(solved(parse("p 1 1 1 " + bound + "\n1\n1 0 " + cost + " 0", "p.wcsp")));
  };
  EXPECT_EQ(with("7.00000000001", "7"), "7");
  EXPECT_EQ(with("1e25", "1e25"), "infeasible");
  EXPECT_THAT(error_of([&] { with("1e25", "1e22"); }), HasSubstr("overflow"));
}

TEST(RuntimeExactness, VerifyingComparesEveryDigitOfACost) {
  const TemporaryFolder folder;
  const auto states = [&](const std::string& written, Cost total, int decimals) {
    write_file(folder / "r.json", "{\"assignment\": {\"cost\": 0.5}, \"cost\": " + written + "}");
    return SavedResult::read(folder / "r.json", nullptr).states(total, {false, decimals});
  };
  EXPECT_TRUE(states("9007199254740993", 9'007'199'254'740'993, 0));
  EXPECT_FALSE(states("9007199254740992", 9'007'199'254'740'993, 0));
  EXPECT_TRUE(states("123456789.123456789", 123'456'789'123'456'789, 9));
  EXPECT_FALSE(states("123456789.123456788", 123'456'789'123'456'789, 9));
  EXPECT_TRUE(states("12345678.300000001", 123'456'783, 1));
  EXPECT_FALSE(states("3.04", 30, 1));
}

}  // namespace mva::core::test
