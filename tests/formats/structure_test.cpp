// A formula that is taken apart must price every assignment as its table does.
#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

constexpr int kNamed = 5;

std::string over_variables(int variables, const std::string& values, const std::string& function) {
  std::string text = "objective: min\ndomains: {d: {values: [" + values + "]}}\nvariables:\n";
  for (int v = 0; v < variables; ++v) text += fmt::format("  x{}: {{domain: d, agent: a{}}}\n", v, v % 3);
  return text + "constraints:\n  c: {type: intention, function: " + json_string(function) + "}\n";
}

std::string each_of(int variables, const std::string& term, const std::string& between) {
  std::vector<std::string> terms;
  for (int v = 0; v < variables; ++v) terms.push_back(fmt::format(fmt::runtime(term), v, 1 + v * 37 % 11));
  return join(terms, between);
}

/// In the patterns, @ is a number, ? a condition, # a constant, $ a variable, ~ a sum and & a list of all variables.
class FormulaWriter {
 public:
  explicit FormulaWriter(std::uint64_t seed) : dice_(seed), decimals_(dice_.chance(0.4)) {}

  std::string function() {
    return fill(dice_.one_of({"@", "@ + @", "0 if ? else float('inf')", "@ if ? else float('inf')", "# if ? else 0",
                              "t = 0\nfor v in &:\n    if v > 0:\n        t += # * v\nreturn max(0, t - #)",
                              "t = ~\nif ?:\n    return #\nt -= $\nreturn t * t",
                              "load = [0, 0, 0]\nfor v in &:\n    load[v] += #\nreturn max(load)"}),
                2);
  }

 private:
  std::string fill(std::string_view pattern, int depth) {
    std::string text;
    for (const char c : pattern)
      text +=
          std::string_view("@?#$~&").find(c) == std::string_view::npos ? std::string{c} : "(" + piece(c, depth) + ")";
    return text;
  }

  std::string piece(char kind, int depth) {
    if (kind == '$') return fmt::format("x{}", dice_.below(kNamed));
    if (kind == '&') return "[" + each_of(kNamed, "x{0}", ", ") + "]";
    if (kind == '#')
      return decimals_ ? dice_.one_of({"0.1", "0.2", "0.3", "0.6", "-0.7", "0.5", "1"})
                       : std::to_string(dice_.between(-3, 6));
    if (kind == '~' || (kind == '@' && depth == 0)) {
      return fill(
          dice_.one_of({"# * $ + # * $ + # * $ + # * $", "sum(# * v for v in &)", "sum([$, $, # * ($ == 2), $ * $])",
                        "$ - $ + # * ($ != $) - $", "sum(1 for v in & if v == 0)", "&.count(2)",
                        "sum(w * v for w, v in zip([#, #, #, #], &))"}),
          0);
    }
    if (kind == '?') {
      return fill(depth == 0 ? "~ <= #"
                             : dice_.one_of({"@ <= #", "~ == #", "@ > @", "# <= ~ < #", "? and ?", "? or not ?",
                                             "any(v == 2 for v in &)", "all(v <= $ for v in &)", "0 in &",
                                             "$ != 0 and 4 / $ > 1 or ?"}),
                  std::max(depth - 1, 0));
    }
    return fill(dice_.one_of({"~", "abs(@ - #)", "~ ** 2", "max(0, @ - #)", "min(@, @)", "max(&)", "# * @ - @",
                              "@ if ? else @", "~ % 3", "~ // 2", "~ / 4", "$ * ~", "? * #"}),
                depth - 1);
  }

  Dice dice_;
  bool decimals_;
};

/// Empty if the file is refused, as when an assignment divides by zero.
std::optional<Problem> read_with(const Thresholds& turned, const std::string& text) {
  const Thresholds before = std::exchange(thresholds, turned);
  std::optional<Problem> problem;
  error_of([&] { problem = parse(text); });
  thresholds = before;
  return problem;
}

double shown_price(const Problem& problem, const std::vector<Value>& values) {
  const Cost cost = problem.price(values);
  return cost < kForbidden ? parse_real(problem.scale.show_exactly(cost)).value() : 1e300;
}

}  // namespace

TEST(FormatsStructure, PricesEveryAssignmentAsTheTableDoes) {
  int with_totals = 0;
  for (int seed = 0; seed < cases(600); ++seed) {
    const std::string function = FormulaWriter(seed).function();
    const std::string text = over_variables(kNamed, "-1, 0, 2", function);
    Thresholds small;
    small.plain_formula = 0;
    small.plain_part = std::array{1, 3, 9}[seed % 3];
    small.named_part = seed % 4 == 0 ? 3 : small.named_part;
    small.listed_totals = seed % 5 == 0 ? 2 : small.listed_totals;
    const auto table = read_with({}, text);
    const auto parts = read_with(small, text);
    if (!table) continue;
    ASSERT_TRUE(parts) << function;
    with_totals += parts->sums.totals.empty() ? 0 : 1;
    std::vector<Value> values(kNamed);
    do {
      ASSERT_NEAR(shown_price(*parts, values), shown_price(*table, values), 1e-8) << function;
    } while (next_tuple(values, table->domain_sizes()));
  }
  EXPECT_GT(with_totals, cases(600) / 4);
}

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

TEST(FormatsStructure, SolvesLongSumsAndShowsNoHelper) {
  const std::string load = each_of(45, "{1} * x{0}", " + ");
  const Problem problem = parse(over_variables(
      45, "0, 1", fmt::format("({0} - 100) ** 2 + (0 if {1} <= 9 else math.inf)", load, each_of(45, "x{0}", " + "))));
  // The nine heaviest weigh 93.
  for (const char* settings : {"", "algorithm=dpop", "algorithm=anneal iterations=3000"}) {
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

TEST(FormatsStructure, NamesThePartThatNeedsTooLargeATable) {
  EXPECT_THAT(
      error_of([] { parse(over_variables(40, "0, 1", "x0 + sorted([" + each_of(40, "x{0}", ", ") + "])[7]")); }),
      HasSubstr("because 'sorted([x0, x1"));
}

}  // namespace mva::core::test
