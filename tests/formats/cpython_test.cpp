// CPython judges what is made of a formula: each assignment has its cost, or the formula is refused by name.
#include <fmt/format.h>

#include <cmath>

#include "base/files.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "formats/as_written.hpp"
#include "support/formula_writer.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

constexpr std::array kJudgedValues{-1, 0, 2};

struct JudgedFormula {
  std::string text;
  std::vector<std::vector<Value>> assignments;
  std::vector<double> prices = {};  // NaN where Python raises an error
};

void ask_cpython(std::vector<JudgedFormula>& formulas) {
  const TemporaryFolder folder;
  std::string questions;
  for (const JudgedFormula& formula : formulas) {
    std::vector<std::string> lists;
    for (std::vector<Value> values : formula.assignments) {
      for (Value& value : values) value = kJudgedValues[value];
      lists.push_back(fmt::format("[{}]", fmt::join(values, ",")));
    }
    questions += fmt::format("[{}, [{}]]\n", json_string(formula.text), join(lists, ","));
  }
  write_file(folder / "questions", questions);
  const std::string command = fmt::format("'{}' -W ignore '{}/tests/formats/python_prices.py' <'{}' >'{}'", MVA_CPYTHON,
                                          MVA_SOURCE, folder / "questions", folder / "answers");
  ASSERT_EQ(std::system(command.c_str()), 0);
  const std::string answers = content_of(folder / "answers");
  auto formula = formulas.begin();
  for (const std::string_view line : split(trim(answers), '\n')) {
    for (const std::string_view word : split_words(line)) formula->prices.push_back(parse_real(word).value());
    ++formula;
  }
}

struct Outcomes {
  int with_totals = 0;
  int restricted = 0;
  int refused = 0;
};

void expect_cost(std::optional<Cost> cost, const CostScale& scale, double price, double rounding,
                 const std::string& by) {
  ASSERT_EQ(!cost, std::isinf(price)) << by << ", where Python gives " << price;
  if (!cost) return;
  ASSERT_NEAR(parse_real(scale.show_part(*cost)).value(), price, rounding + 1e-12 * std::abs(price)) << by;
}

/// With `complete`, its assignments are all that there are.
void judge_formula(const JudgedFormula& formula, const Thresholds& turned, bool keeps_private, bool complete,
                   Outcomes& outcomes) {
  SCOPED_TRACE(formula.text);
  ASSERT_EQ(formula.prices.size(), formula.assignments.size());
  const std::string text = over_variables(count(formula.assignments[0]), "-1, 0, 2", formula.text);
  const Thresholds before = std::exchange(thresholds, turned);
  std::optional<Problem> problem;
  bool rounded = false;
  const Warn warn = [&](const std::string& warning) {
    rounded |= warning.find("costs are rounded") != std::string::npos;
  };
  const std::string refusal = error_of([&] {
    problem = read_problem({{"test", text}}, warn, Stop(), {.keeps_private = keeps_private});
  });
  thresholds = before;
  if (!problem) {
    EXPECT_THAT(refusal, HasSubstr("'c'"));
    const bool raises = std::ranges::any_of(formula.prices, [](double price) { return std::isnan(price); });
    if (complete && !raises) {
      EXPECT_THAT(refusal, ::testing::AnyOf(HasSubstr("how Python rounds"), HasSubstr("overflow")));
    }
    outcomes.refused += raises ? 0 : 1;
    return;
  }
  // Beside a huge cost there is no room for decimals, and a warning says so.
  const double rounding = rounded ? std::max(1e-6, 10 * std::pow(0.1, problem->scale.decimals)) : 1e-6;
  outcomes.with_totals += problem->totals.empty() ? 0 : 1;
  outcomes.restricted += problem->restricted ? 1 : 0;
  for (std::size_t at = 0; at < formula.prices.size() && !::testing::Test::HasFailure(); ++at) {
    const std::vector<Value>& values = formula.assignments[at];
    const std::string where = fmt::format(" at {}", fmt::join(values, " "));
    const Cost cost = problem->price(values);
    if (std::isnan(formula.prices[at])) {
      EXPECT_NE(error_of([&] { check_formulas(*problem, values); }), "no error") << where;
      continue;
    }
    if (cost >= kForbidden && problem->restricted) continue;
    expect_cost(cost < kForbidden ? std::optional(cost + problem->scale.offset) : std::nullopt, problem->scale,
                formula.prices[at], rounding, "as solved" + where);
    if (at % 16 != 0) continue;
    const ConstraintCost written = price_constraints(*problem, values).at(0);
    expect_cost(written.cost, problem->scale, formula.prices[at], rounding, "as written" + where);
    EXPECT_TRUE(written.as_solved) << where;
  }
}

}  // namespace

TEST(FormatsCPython, PricesEveryAssignmentOfAFormulaThatIsTakenApart) {
  const std::vector<int> sizes(5, 3);
  std::vector<std::vector<Value>> all{std::vector<Value>(sizes.size())};
  for (std::vector<Value> values = all[0]; next_tuple(values, sizes);) all.push_back(values);
  std::vector<JudgedFormula> formulas;
  for (int seed = 0; seed < cases(1200); ++seed) formulas.push_back({draw_formula(seed, count(sizes)), all});
  ask_cpython(formulas);
  Outcomes outcomes;
  for (int seed = 0; seed < count(formulas) && !HasFailure(); ++seed) {
    Thresholds small;
    small.plain_formula = 0;
    small.plain_part = std::array{1, 3, 9}[seed % 3];
    small.named_part = seed % 4 == 0 ? 3 : small.named_part;
    small.listed_totals = seed % 5 < 2 ? 2 : small.listed_totals;
    small.ordered_entries = seed % 7 < 2 ? 0 : small.ordered_entries;
    judge_formula(formulas[seed], small, seed % 7 < 3, true, outcomes);
  }
  EXPECT_GT(outcomes.with_totals, count(formulas) / 3);
  EXPECT_GT(outcomes.restricted, count(formulas) / 100);
  EXPECT_LT(outcomes.refused, count(formulas) / 10);
}

TEST(FormatsCPython, PricesFormulasThatNoTableCouldHold) {
  constexpr int kVariables = 18;
  std::vector<JudgedFormula> formulas;
  for (int seed = 0; seed < cases(150); ++seed) {
    JudgedFormula& formula = formulas.emplace_back(JudgedFormula{draw_formula(mix(seed, 1), kVariables), {}});
    // Mostly zeros, so that sums meet their small bounds.
    for (Dice dice(seed); formula.assignments.size() < 100;) {
      const double share = dice.one_of({0.05, 0.15, 0.3, 1.0});
      for (Value& value : formula.assignments.emplace_back(kVariables)) value = dice.chance(share) ? dice.below(3) : 1;
    }
  }
  ask_cpython(formulas);
  Outcomes outcomes;
  Thresholds quick;
  quick.ordered_entries = 1e5;
  for (int seed = 0; seed < count(formulas) && !HasFailure(); ++seed)
    judge_formula(formulas[seed], quick, false, false, outcomes);
  EXPECT_GT(outcomes.with_totals, count(formulas) / 3);
  EXPECT_LT(outcomes.refused, count(formulas) / 4);
}

}  // namespace mva::core::test
