// Formulas that differ only in their variables are read once. A comment keeps a formula from having a pattern.
#include <fmt/format.h>

#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Problem with_formulas(const std::vector<std::string>& formulas, const std::string& ending) {
  std::string text = R"(objective: min
domains: {d: {values: [0, 1, 2]}, e: {values: [2, 5, 1]}}
variables: {a: {domain: d}, b: {domain: d}, c: {domain: d}, key: {domain: d}, count: {domain: d}, other: {domain: e}}
external_variables: {one: {domain: d, initial_value: 1}, two: {domain: d, initial_value: 2}}
constraints:
)";
  for (const std::string& formula : formulas)
    text +=
        fmt::format("  c{}: {{type: intention, function: \"{}{}\"}}\n", &formula - formulas.data(), formula, ending);
  return parse(text, "patterns.yaml");
}

}  // namespace

TEST(FormatsPatterns, RepeatedFormulasCostWhatEachWouldAlone) {
  const std::vector<std::vector<std::string>> families{
      {"a - 2 * b", "b - 2 * a", "b - 2 * c", "c - 2 * c", "a - 2 * other", "other - 2 * a"},
      {"abs(a + 2 * b - c - 1)", "abs(b + 2 * c - key - 1)", "abs(c + 2 * b - a - 1)", "abs(a + 2 * b - other - 1)"},
      {"0 if a + b + c <= 4 else float('inf')", "0 if b + c + key <= 4 else float('inf')"},
      {"len(set([a, b, c]))", "len(set([b, c, key]))"},
      {"a * one", "b * one", "b * two"},
      {"a + len('a')", "count + len('count')"},
      {"sum(a for a in range(3)) + b", "sum(b for b in range(3)) + c"},
      {"[a, b].count(count)", "[b, c].count(count)", "[a, b].count(key)"},
      {"max(a, b, key=abs) + key", "max(b, c, key=abs) + key", "max(a, b, key=abs) + count"}};
  for (const std::vector<std::string>& formulas : families) {
    const Problem together = with_formulas(formulas, "");
    const Problem alone = with_formulas(formulas, " # alone");
    const std::vector<int> sizes = alone.domain_sizes();
    std::vector<Value> values(sizes.size());
    do ASSERT_EQ(together.price(values), alone.price(values)) << formulas[0];
    while (next_tuple(values, sizes));
    EXPECT_EQ(cost_in(solved(together)), cost_in(solved(alone)));  // which also runs each as it was written
  }
}

TEST(FormatsPatterns, AnErrorNamesTheFirstFormulaThatHasIt) {
  EXPECT_THAT(error_of([] {
                with_formulas({"1 // other", "1 // a", "1 // b"}, "");
              }),
              testing::ContainsRegex("'c1'.*a=0"));
}

}  // namespace mva::core::test
