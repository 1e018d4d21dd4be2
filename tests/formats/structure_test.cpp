// Formulas that are taken apart. cpython_test.cpp judges random ones.
#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "formats/as_written.hpp"
#include "support/formula_writer.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

double shown_price(const Problem& problem, const std::vector<Value>& values) {
  const Cost cost = problem.price(values);
  return cost < kForbidden ? parse_real(problem.scale.show_exactly(cost)).value() : 1e300;
}

}  // namespace

TEST(FormatsStructure, KeepsPythonsOrderOfAddingFloats) {
  // Twenty tenths are 2.0000000000000004.
  const Problem problem =
      parse(over_variables(30, "0, 1", "0 if " + each_of(30, "0.1 * x{0}", " + ") + " <= 2 else 5"));
  std::vector<Value> values(30);
  double total = 0;
  for (Value& value : values) {
    value = 1;
    total += 0.1;
    EXPECT_EQ(shown_price(problem, values), total <= 2 ? 0 : 5) << total;
  }
}

TEST(FormatsStructure, SolvesLongSumsAndShowsNoAuxiliary) {
  const std::string load = each_of(45, "{1} * x{0}", " + ");
  const Problem problem = parse(over_variables(
      45, "0, 1", fmt::format("({0} - 100) ** 2 + (0 if {1} <= 9 else math.inf)", load, each_of(45, "x{0}", " + "))));
  // The nine heaviest weigh 93.
  for (const char* settings : {"", "algorithm=dpop", "algorithm=anneal iterations=10000"}) {
    const Result result = solved(problem, settings, 2);
    EXPECT_EQ(cost_in(result), "49") << settings;
    EXPECT_EQ(result.assignment.size(), 45);
  }
}

TEST(FormatsStructure, ReportsAnErrorThatSomeAssignmentRaises) {
  const std::string sum = "(" + each_of(40, "x{0}", " + ") + ")";
  EXPECT_THAT(error_of([&] { parse(over_variables(40, "0, 1", "8 / " + sum)); }), HasSubstr("division by zero"));
  EXPECT_EQ(cost_in(solved(parse(over_variables(40, "0, 1", "8 / " + sum + " if " + sum + " else 1")))), "0.2");
}

TEST(FormatsStructure, AnErrorAtTotalsThatNoAssignmentReachesIsNone) {
  const auto optimum = [](int variables, const std::string& function) {
    const Result result = solved(parse(over_variables(variables, "0, 1", function)));
    EXPECT_EQ(result.status, Verdict::optimal) << function;
    return cost_in(result);
  };
  EXPECT_EQ(optimum(200, "xs = [" + each_of(200, "x{0}", ", ") + "]\nreturn 400 // sum(xs) if any(xs) else 99"), "2");
  // Multiples of 5, or one more. The greatest is 776.
  const std::string sum = "(x26 + " + each_of(26, "5 * {1} * x{0}", " + ") + ")";
  EXPECT_EQ(optimum(27, "abs(1000 // (" + sum + " - 403))"), "2");
  EXPECT_THAT(error_of([&] { optimum(27, "abs(1000 // (" + sum + " - 401))"); }),
              HasSubstr("division by zero, with x26=1"));
}

TEST(FormatsStructure, AvoidsWhatRoundingDecidesWherePythonsOrderIsTooLong) {
  std::vector<std::string> warnings;
  const auto under = [&](const std::string& bound) {
    const double before = std::exchange(thresholds.ordered_entries, 100);
    Problem problem = parse(
        over_variables(30, "0, 1", "0 if " + each_of(30, "0.{1} * x{0}", " + ") + " <= " + bound + " else math.inf"),
        "test", &warnings);
    thresholds.ordered_entries = before;
    return solved(std::move(problem));
  };
  EXPECT_EQ(under("0.6 + 1e-6").status, Verdict::optimal);
  EXPECT_THAT(warnings, ::testing::IsEmpty());
  const Result result = under("0.6");
  EXPECT_THAT(warnings, ::testing::ElementsAre(HasSubstr("nothing is proven")));
  EXPECT_EQ(result.status, Verdict::feasible);
  EXPECT_FALSE(result.standing.bound);
}

TEST(FormatsStructure, EveryResultIsPricedByTheFormulaAsWritten) {
  Problem problem = parse(over_variables(30, "0, 1", "abs(" + each_of(30, "x{0}", " + ") + " - 4)"));
  problem.formulas.at(0).text += " + 1";  // as if it had been taken apart wrongly
  EXPECT_THAT(error_of<std::runtime_error>([&] { solved(problem); }), HasSubstr("internal error: 'c' as written"));
  EXPECT_EQ(price_constraints(problem, std::vector<Value>(30)).at(0).cost, 5);
}

TEST(FormatsStructure, AnErrorThatDoesNotChangeTheCostStillEndsTheRun) {
  const Problem problem = parse(over_variables(30, "0, 1", "unused = 1 / x0\nreturn " + each_of(30, "x{0}", " + ")));
  EXPECT_THAT(error_of([&] { solved(problem); }), HasSubstr("test:35: in 'c': division by zero, with x0=0"));
}

TEST(FormatsStructure, AFormulaAsWrittenSeesPythonsValues) {
  const std::string values = "9:00, [1, [.inf]], ~, 'it''s', 2.5, off, {a: 1}";
  const Problem problem = parse(over_variables(12, values, each_of(12, "len(str(x{0}))", " + ")));
  const std::array lengths{3, 10, 4, 4, 3, 5, 8};
  for (Value value = 0; value < count(lengths); ++value) {
    const ConstraintCost written = price_constraints(problem, std::vector<Value>(12, value)).at(0);
    EXPECT_EQ(written.cost, 12 * lengths[value]);
    EXPECT_TRUE(written.as_solved);
  }
}

TEST(FormatsStructure, NamesThePartThatNeedsTooLargeATable) {
  EXPECT_THAT(
      error_of([] { parse(over_variables(40, "0, 1", "x0 + sorted([" + each_of(40, "x{0}", ", ") + "])[7]")); }),
      HasSubstr("because 'sorted([x0, x1"));
}

}  // namespace mva::core::test
