// The corners of toulbar2's formats. tests/system/test_native_formats.py draws whole problems.
#include "formats/writers.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

std::string cfn(const std::string& bound, const std::string& functions) {
  return "{problem: {name: p, mustbe: " + bound + "}\nvariables: {x: [a b], y: [b a]}\nfunctions: {" + functions + "}}";
}

}  // namespace

TEST(FormatsToulbar2, CornersHaveTheirOwnToolsMeaning) {
  const std::array<std::array<std::string, 3>, 11> cases{{
      {"a.cfn", "{{p <10.0} [2 [a b c]] [{[0 1] 3 [0 a 1 1 2 2]} {[1] [4 inf 0]}]}", "2"},
      {"a", cfn("<10", "f: {scope: [x] costs: [1e40 30]} g: {scope: [] costs: [-25]}"), "5"},
      {"a", cfn("<5", "f: {scope: [x] costs: [1e40 30]} g: {scope: [] costs: [-25]}"), "infeasible"},
      {"a", cfn(">4", "f: {scope: [x] costs: [-4000000000000000000 4]}"), "infeasible"},
      {"a", cfn(">3.9", "f: {scope: [x] costs: [-4000000000000000000 4]}"), "4"},
      {"a",
       cfn("<9",
           "f: {scope: [x] costs: [0 2]} g: {scope: [y] costs: [0 2]} h: {scope: [x y] type: alldiff params: "
           "{exceptedvalues: []}}"),
       "0"},
      {"a", "c x: y\np cnf 2 4\n1 -1 0\n2 2 0 -2\n0\n0\n%\n0\n", "2"},
      {"a.wcnf", "p wcnf 1 2\n3 1 0\n2.5 -1 0\n", "2.5"},
      {"a.wcnf", "p wcnf 1 2 18446744073709551615\n18446744073709551615 1 0\n7 -1 0\n", "7"},
      {"a", "MARKOV\n1\n2\n1\n1 0\n2\n0 1e-400\n", "921.0340372"},
      {"a.wcsp", "p 2 3 2 9\n3 3\n2 0 1 -1 knapsackp 5 2 0 1 2 3 1 1 2\n1 0 0 1 2 4\n", "4"},
  }};
  for (const auto& [name, text, optimum] : cases) EXPECT_EQ(optimum_of(parse(text, name)), optimum) << text;
}

TEST(FormatsToulbar2, WhatDiffersFromTheFileIsWarnedOf) {
  std::vector<std::string> warnings;
  EXPECT_EQ(optimum_of(parse(cfn("<9.0", "f: {scope: [x] costs: [1.26 5]}"), "a", &warnings)), "1.3");
  EXPECT_EQ(optimum_of(parse("p wcnf 1 3 5\n4 1 0\n4 -1 0\n4 0\n", "a", &warnings)), "8");
  to_pydcop(parse(cfn(">1", "f: {scope: [x] costs: [1 2]} g: {scope: [y] costs: [0 2]}")),
            [&](const std::string& warning) { warnings.push_back(warning); });
  EXPECT_THAT(warnings, ::testing::IsSupersetOf({HasSubstr("rounded to the 1 decimal"), HasSubstr("upper bound"),
                                                 HasSubstr("lower bound 1")}));
}

TEST(FormatsToulbar2, FaultsAreNamedWithTheirLine) {
  const std::array<std::array<std::string, 3>, 14> cases{{
      {"a", cfn("<9", "f: {scope: [x y] type: sgcc params: {}}"), "a:3: the global cost function 'sgcc'"},
      {"a", cfn("<9", "f: {scope: [x y] costs: [1 2 3]}"), "a:3: 'f' has 3 costs for 4 tuples"},
      {"a", cfn("<9", "f: {scope: [x] defaultcost: 0 costs: [c 1]}"), "'c' is not a value of 'x'"},
      {"a", cfn("<9", "f: {scope: [x] costs: g}"), "no table 'g'"},
      {"a", cfn("<9", "f: {costs: [1 2] scope: [x]}"), "fixed order"},
      {"a", cfn("9", ""), "a:1: '9' is not a bound"},
      {"a", "{problem: {name: p, mustbe: <9} variables: {x: [a", "truncated"},
      {"a", "p cnf 2 2\n1 2 0\n", "ends after 1 of 2 clauses"},
      {"a", "p cnf 2 1\n1 3 0\n", "a:2: a literal"},
      {"a", "p cnf 2 1\n1 0\n2 0\n", "a:3: unexpected '2'"},
      {"a", "MARKOV\n1\n2\n1\n1 0\n3\n1 1 1\n", "a:6: factor 0 has 3 entries"},
      {"a", "MARKOV\n1\n2\n1\n1 0\n2\n1 -0.5\n", "a:7: '-0.5' is not a factor"},
      {"a.wcsp", "p 2 3 1 9\n3 3\n2 0 1 -1 knapsack 1 1 1\n", "variables of two values"},
      {"a.wcsp", "p 2 3 1 9\n3 3\n2 0 1 -1 sregular var\n", "a.wcsp:3: the global cost function 'sregular'"},
  }};
  for (const std::array<std::string, 3>& own : cases)
    EXPECT_THAT(error_of([&] { parse(own[1], own[0]); }), HasSubstr(own[2]));
}

}  // namespace mva::core::test
