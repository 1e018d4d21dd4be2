#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/saved_result.hpp"
#include "formats/xcsp/formula.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// Variables x0, x1, ... over `domain`, on lines 1 and 2; `rest` starts on line 3.
std::string instance(const std::string& rest, int variables = 2, const std::string& domain = "0..2") {
  std::string text = "<instance><domains><domain name='d'>" + domain + "</domain></domains>\n<variables>";
  for (int v = 0; v < variables; ++v)
    text += fmt::format("<variable name='x{}' domain='d' agent='a{}'/>", v, v * 3 / variables);
  return text + "</variables>\n" + rest + "</instance>";
}

std::string relation(const std::string& attributes, const std::string& tuples, const std::string& scope = "x0 x1") {
  return instance("<relations><relation name='r' " + attributes + ">" + tuples +
                  "</relation></relations>\n<constraints><constraint name='c' reference='r' scope='" + scope +
                  "'/></constraints>");
}

std::string global(const std::string& kind, const std::string& parameters, int variables,
                   const std::string& domain = "0..2") {
  return instance("<constraints><constraint name='g' scope='x0' reference='global:" + kind + "'><parameters>" +
                      parameters + "</parameters></constraint></constraints>",
                  variables, domain);
}

/// Whether these values are a solution.
bool accepts(const Problem& problem, const std::vector<Value>& values) {
  SavedResult result;
  for (std::size_t v = 0; v < values.size(); ++v)
    result.assignment[problem.variables[v].name] = (*problem.variables[v].domain)[values[v]];
  return problem.price(result.values_in(problem)) < kForbidden;
}

}  // namespace

TEST(FormatsXcsp, ReadsCumulativeAndDiff2) {
  const Problem tasks = parse(global("cumulative", "[ {x0 2 x2 1} {x1 1 <nil/> x3} ] <le/> 2", 4));
  const Problem rectangles = parse(global("diff2", "[ [ {x0 x1} {2 1} ] [ {x2 1} {1 x3} ] ]", 4));
  std::vector<Value> x(4);
  do {
    const bool meet = x[0] <= x[1] && x[1] < x[0] + 2;
    EXPECT_EQ(accepts(tasks, x), x[0] + 2 == x[2] && !(meet && x[3] > 1));
    EXPECT_EQ(accepts(rectangles, x), x[0] + 2 <= x[2] || x[2] + 1 <= x[0] || x[1] + 1 <= 1 || 1 + x[3] <= x[1]);
  } while (next_tuple(x, tasks.domain_sizes()));
}

TEST(FormatsXcsp, ReadsEachKindOfRelation) {
  const auto costs = [](const std::string& text) { return parse(text).functions[0].costs(); };
  const Cost no = kForbidden;
  EXPECT_EQ(costs(relation("semantics='soft'", "0: 0 0 | 0 1 | 8 : 1 1 | 7 7")),
            (std::vector<Cost>{0, 0, no, no, 8, no, no, no, no}));
  EXPECT_EQ(costs(relation("semantics='supports'", "2", "x0")), (std::vector<Cost>{no, no, 0}));
  EXPECT_EQ(costs(relation("semantics='conflicts'", "2 <!-- and --> |\u00a00", "x1")), (std::vector<Cost>{no, 0, no}));
  EXPECT_EQ(costs(relation("semantics='soft' defaultCost='0'", "4: 1 1 | 9: 0 1", "x0 x0")),
            (std::vector<Cost>{0, 4, 0}));
  EXPECT_EQ(optimum_of(parse(relation("semantics='soft' defaultCost='1e3'", "-0.000000001: 2 2"))), "-0.000000001");
}

TEST(FormatsXcsp, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {relation("semantics='soft'", "1: 0 0", "x0 x7"), "test:4: unknown variable 'x7'"},
      {relation("semantics='soft'", "1: 0 0|\n\n2: 1"), "test:5: a tuple has 1 values"},
      {relation("semantics='soft'", "1,5: 0 0"), "test:3: '1,5' is not a cost"},
      {relation("semantics='soft'", "0 0"), "has no cost"},
      {relation("semantics='soft'", "1: 0 0 0"), "test:4: the scope of 'c' has 2 variables"},
      {relation("semantics='soft'", "-infinity: 0 0"), "minimises"},
      {relation("semantics='soft'", "9000000000000000000: 0 0"), "test:4: the costs of 'c' overflow"},
      {relation("semantics='soft' defaultcost='1'", ""), "did you mean 'defaultCost'"},
      {relation("semantics='soft' semantics='soft'", ""), "duplicate attribute"},
      {instance("<constraint/>"), "test:3: in <instance>: unknown element 'constraint'; did you mean 'constraints'?"},
      {instance("<variables><variable name='x0' domain='d'/></variables>"), "test:3: duplicate variable 'x0'"},
      {instance("<variables><variable name='y' domain='e'/></variables>"), "test:3: unknown domain 'e'"},
      {instance("<variables><variable name='y' domain='d' type='random'/></variables>"), "random"},
      {instance("", 1, " "), "test:1: empty domain"},
      {instance("").substr(0, 90), "test:2: malformed XML"},
      {global("regular", "", 2), "test:3: the global constraint 'regular'"},
      {global("cumulative", "[ {x0 -1 <nil/> 1} ] 1", 2), "duration -1 is negative"},
      {global("cumulative", "[ {x0 <nil/> x1 1} ] 1", 2), "needs its origin and its duration"},
      {global("diff2", "[ [ {x0 x1} {-1 1} ] ]", 2), "negative"},
      {global("weightedSum", "[ {1 x0} ] 3", 2), "must look like"},
  };
  for (const auto& fault : faults) EXPECT_THAT(error_of([&] { parse(fault.first); }), HasSubstr(fault.second));
}

TEST(FormatsXcsp, EvaluatesEveryOperator) {
  const std::vector<std::pair<std::string, std::optional<std::int64_t>>> answers{
      {"neg(X)", 7},
      {"abs(X)", 7},
      {"add(X,Y,1)", -4},
      {"sub(X,Y)", -9},
      {"mul(X,Y)", -14},
      {"div(X,Y)", -3},
      {"mod(X,Y)", 1},
      {"mod(X,-3)", 2},
      {"mod(-7,2)", -1},
      {"add(add(X,1),add(Y,mul(2,mul(Y,3))))", 8},
      {"if(and(lt(X,0), eq(Y,2), 29, 0)", 29},
      {"pow(X,Y)", 49},
      {"min(X,Y)", -7},
      {"max(X,Y)", 2},
      {"eq(X,Y)", 0},
      {"ne(X,Y)", 1},
      {"ge(Y,2)", 1},
      {"gt(Y,2)", 0},
      {"le(X,Y)", 1},
      {"lt(Y,Y)", 0},
      {"not(false)", 1},
      {"and(X,0)", 0},
      {"or(0,Y)", 1},
      {"xor(X,Y)", 0},
      {"iff(X,Y)", 1},
      {"if(true, 4, div(1,0))", 4},
      {"div(X,0)", std::nullopt}};
  const Stop stop;
  ProblemBuilder builder([](const std::string& /*warning*/) {}, stop);
  for (const auto& [text, answer] : answers) {
    // The sum makes a number of what is true or false.
    const Amount cost = xcsp::Formula("sub(" + text + ",0)", {{"X", 0}, {"Y", 1}}, {}, &builder)
                            .cost(std::array<std::int64_t, 2>{-7, 2});
    EXPECT_EQ(cost.kind == Amount::Kind::finite ? std::optional(cost.units) : std::nullopt, answer) << text;
  }
}

TEST(FormatsXcsp, DecomposedGlobalsAllowExactlyWhatTheyDefine) {
  const std::vector<std::pair<std::string, std::function<bool(int, int)>>> comparisons{
      {"eq", std::equal_to<>()}, {"ne", std::not_equal_to<>()},  {"le", std::less_equal<>()},
      {"lt", std::less<>()},     {"ge", std::greater_equal<>()}, {"gt", std::greater<>()}};
  Random random(1);
  for (const auto& [name, holds] : comparisons) {
    for (const int bound : {-99, 2, 5, 99}) {
      const Problem sum = parse(global(
          "weightedSum",
          fmt::format("[{{2 x0}}{{-3 x1}}{{1 4}}{{1 x2}}{{0 x3}}{{5 x4}}{{-1 x5}}{{-2 x6}}] <{}/> {}", name, bound),
          7));
      for (int probe = 0; probe < cases(100); ++probe) {
        std::vector<Value> x(7);
        for (Value& value : x) value = random.below(3);
        ASSERT_EQ(accepts(sum, x), holds(2 * x[0] - 3 * x[1] + 4 + x[2] + 5 * x[4] - x[5] - 2 * x[6], bound))
            << name << bound;
      }
    }
  }
  const Problem element = parse(global("element", "x0 [ x1 2 0..1 ] x2", 3, "0..3"));
  const Problem different = parse(global("allDifferent", "[x0 x1 3 x2]", 3, "0..3"));
  std::vector<Value> x(3);
  do {
    EXPECT_EQ(accepts(element, x), (x[0] == 1 && x[1] == x[2]) || (x[0] == 2 && x[2] == 2) || (x[0] == 3 && x[2] <= 1));
    EXPECT_EQ(accepts(different, x),
              x[0] + x[1] + x[2] == 3 && x[0] * x[1] * x[2] == 0 && std::max({x[0], x[1], x[2]}) == 2);
  } while (next_tuple(x, std::array{4, 4, 4}));
}

TEST(FormatsXcsp, SolvesGlobalsOverThirtyVariablesAndShowsNoAuxiliary) {
  std::string terms;
  std::string names;
  for (int v = 0; v < 30; ++v) {
    terms += fmt::format("{{{} x{}}}", 1 + v % 3, v);
    names += fmt::format(" x{}", v);
  }
  const Result sum = solved(parse(global("weightedSum", "[" + terms + "] <eq/> 77", 30)));
  ASSERT_EQ(sum.assignment.size(), 30);
  int total = 0;
  for (int v = 0; v < 30; ++v) total += (1 + v % 3) * std::stoi(sum.assignment[v].value.text);
  EXPECT_EQ(total, 77);
  const Problem distinct = parse(global("allDifferent", "[" + names + "]", 30, "1..30"));
  ASSERT_EQ(distinct.functions.size(), 1);
  EXPECT_TRUE(std::holds_alternative<AllDifferent>(distinct.functions[0].kind));
  EXPECT_EQ(TableView(distinct).tables().functions.size(), 435);
}

}  // namespace mva::core::test
