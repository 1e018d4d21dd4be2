// A file means what it means to the tool that it was written for.
#include <fmt/core.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/writers.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

struct Reading {
  std::string text;
  std::string optimum;
  std::string warning = {};
};

void expect_readings(const std::vector<Reading>& readings) {
  for (const auto& [text, optimum, warning] : readings) {
    std::vector<std::string> warnings;
    EXPECT_EQ(optimum_of(parse(text, "test", &warnings)), optimum) << text;
    EXPECT_THAT(join(warnings, "\n"), HasSubstr(warning)) << text;
    EXPECT_EQ(warnings.empty(), warning.empty()) << text;
  }
}

std::string one_variable(const std::string& values, const std::string& function, const std::string& rest = "") {
  return fmt::format(
      "objective: min\ndomains:\n  d:\n    values: [{}]\nvariables:\n  x:\n    domain: d\n    cost_function: {}\n{}",
      values, function, rest);
}

std::string frodo(const std::string& domain, const std::string& rest, const std::string& maximise = "false") {
  return fmt::format(
      "<instance><presentation maximize='{}'/><domains><domain name='d' {}</domain></domains><variables><variable "
      "name='x' domain='d'/></variables>{}</instance>",
      maximise, domain, rest);
}

std::string frodo_formula(const std::string& tag, const std::string& text) {
  return frodo(">-4..-1", fmt::format("<{0}s><{0} name='f'><parameters>int "
                                      "X</parameters><expression><functional>{1}</functional></expression></{0}></{0}s>"
                                      "<constraints><constraint name='c' reference='f' scope='x'/></constraints>",
                                      tag, text));
}

std::string frodo_relation(const std::string& attributes, const std::string& tuples, const std::string& bound = "") {
  return fmt::format(
      "<relations><relation name='r' {}>{}</relation></relations><constraints {}><constraint name='c' reference='r' "
      "scope='x'/></constraints>",
      attributes, tuples, bound);
}

}  // namespace

TEST(FormatsDialects, ARelationThatSaysNothingForbidsAllAndIsWarnedOf) {
  expect_readings({{frodo(">1..2", frodo_relation("", "")), "infeasible", "no tuples, semantics or defaultCost"},
                   {frodo(">1..2", frodo_relation("semantics='supports'", "")), "infeasible"},
                   {frodo(">1..2", frodo_relation("defaultCost='3'", "")), "3"}});
}

TEST(FormatsDialects, APenaltyPast64BitsStillForbids) {
  expect_readings({{one_variable("0, 1", "10**30 * x + 2"), "2", "count as forbidden"},
                   {one_variable("0, 1", "(10**19 + 1 + x) - 10**19"), "1"}});
}

TEST(FormatsDialects, YamlHasTheTypesOfPyYaml) {
  const auto table = [](const std::string& values) {
    return "constraints: {c: {type: extensional, variables: x, values: {" + values + "}}}\n";
  };
  expect_readings({
      {one_variable("'1', 1:30, 2:00:01", "99 if x == '1' else x"), "90"},
      {one_variable("017, 20", "x"), "15", "'017' is octal"},
      {one_variable("1_000, 0x7f0", "x"), "1000"},
      {one_variable("1e3, 1.0e3, 08", "-len(x)"), "-5"},
      {one_variable("1.5e+1, 16", "x"), "15"},
      {one_variable("[4, 2], [5, 1]", "x[0] * x[1]"), "5"},
      {one_variable("{a: 3}, null", "7 if x is None else x['a']"), "3"},
      {one_variable("0:59, 1:00", "0", table("1_0: '60'")), "10"},
      {one_variable("0, 1", "1e20 if x == 0 else 0.5"), "0.5", "forbidden"},
  });
  EXPECT_EQ(parse(one_variable("9:00, 1_0", "x")).variables[0].domain->front().text, "9:00");
}

TEST(FormatsDialects, YamlIgnoresWhatPyDcopIgnores) {
  expect_readings({
      {one_variable("1, 2", "x", "author: someone\n"), "1", "the section 'author' is ignored"},
      {one_variable("1, 2", "x", "agents: [a, a]\n"), "1", "'a' is repeated"},
      {one_variable("1, 2", "x", "    cost_function: -x\n"), "-2", "only the last counts"},
      {one_variable("1, 2", "|\n      x\n      - 5"), "-4", "pyDCOP reads only the first"},
      {one_variable("1, 2", "|\n      (x\n      - 5)"), "-4"},
  });
  const std::vector<Source> files{{"a.yaml", one_variable("1, 2", "x")},
                                  {"b.yaml", "  y: {domain: d, cost_function: 3 * y}\nname: n\n"}};
  EXPECT_EQ(optimum_of(read_problem(files, nullptr, Stop())), "4");
}

TEST(FormatsDialects, ASourceFileGivesItsPureFunctions) {
  const std::string folder = ::testing::TempDir();
  const auto read = [&](const std::string& module) {
    write_file(folder + "mva_source_test.py", module);
    return parse(one_variable("1, 2", "0",
                              "constraints: {c: {type: intention, source: mva_source_test.py, function: source.f(x)}}"),
                 folder + "p.yaml");
  };
  EXPECT_EQ(optimum_of(read("import math\nRATES = {1: 9, 2: 4}\n\ndef f(a):\n    \"\"\"Says why.\"\"\"\n    return "
                            "math.sqrt(RATES[a])\n")),
            "2");
  EXPECT_THAT(error_of([&] { read("\nclass A: pass\n"); }), HasSubstr("mva_source_test.py:2: "));
  EXPECT_THAT(error_of([&] { read("import os\ndef f(a):\n    return os.getpid()\n"); }),
              HasSubstr("'os' is not supported"));
  EXPECT_THAT(error_of([&] { read("def f(a):\n    while True:\n        pass\n"); }), HasSubstr("steps"));
  std::remove((folder + "mva_source_test.py").c_str());
}

TEST(FormatsDialects, XcspIsReadAsFrodoDoes) {
  expect_readings({
      {frodo_formula("function", "mod(X,5)"), "1"},
      {frodo_formula("predicate", "mul(X,2)"), "-8", "it is a cost"},
      {frodo_formula("function", "gt(X,0)"), "infeasible", "it is a hard constraint"},
      {frodo_formula("function", "if(or(eq(X,-1),eq(X,-2),-6,0)"), "-6", "a ')' is missing"},
      {frodo_formula("function", "if(eq(X,-1),-9,div(4,add(X,1)))"), "-9", "FRODO would forbid"},
      {frodo(">0.5 2", frodo_relation("", "3:0.50|4:2.0|1:0")), "3"},
      {frodo("nbValues='2'>", frodo_relation("", "1:0|5:2")), "5"},
      {frodo(">1 0..2", frodo_relation("", "5:2")), "5", "counts once"},
      {frodo(">0..2", frodo_relation("nbTuples='1'", "5:2|4:1")), "4", "FRODO reads only that many"},
      {frodo(">0..2", frodo_relation("", "5:2", "maximalCost='3'"), "true"), "5", "ignored when maximising"},
      {frodo(">0..2", frodo_relation("", "5:2|4:1"), "1"), "5", "FRODO takes it as false"},
  });
}

TEST(FormatsDialects, WcspSharesTablesAsToulbar2Does) {
  expect_readings({{"p 2 2 4 99\n2 2\n-1 0 5 0\n-1 1 0 -1\n-1 0 7 0\n1 1 0 -2\n", "24"},
                   {"p 4 1 2 99\n1 1 1 1\n-4 0 1 2 3 5 0\n4 0 1 2 3 2 -1\n", "7"}});
}

TEST(FormatsDialects, OtherFormatsAreRefusedByName) {
  EXPECT_THAT(error_of([] { parse("<instance format='XCSP3' type='COP'/>"); }), HasSubstr("XCSP3"));
}

TEST(FormatsDialects, ATotalShowsOnlyTheDigitsThatAreSure) {
  expect_readings(
      {{one_variable("1", "x / 3",
                     "constraints: {a: {type: intention, function: x / 3}, b: {type: intention, function: x / 3}}"),
        "1", "rounded"}});
}

TEST(FormatsDialects, ConvertWritesWhatTheOtherToolsNeed) {
  const Problem problem =
      parse(one_variable("true, false", "4 if x else 1", "  y: {domain: e, cost_function: y}\nupper_bound: 10\n")
                .insert(24, "  e: {values: [7]}\n"));
  std::string said;
  const Warn note = [&](const std::string& text) { said += text; };
  const std::string yaml = to_pydcop(problem, note);
  EXPECT_THAT(yaml, ::testing::AllOf(HasSubstr("[7 .. 7]"), HasSubstr("\"True\"")));
  const std::string xml = to_xcsp(problem, note);
  EXPECT_THAT(xml, ::testing::AllOf(HasSubstr("agent=\"a1\""), HasSubstr("noNamespaceSchemaLocation"),
                                    HasSubstr("<constraint name=\"x_2\"")));
  EXPECT_THAT(xml, ::testing::Not(::testing::AnyOf(HasSubstr("maximalCost"), HasSubstr("nbTuples=\"0\""))));
  for (const std::string& text : {yaml, xml}) EXPECT_EQ(parse(text).scale.limit, problem.scale.limit);
  to_wcsp(parse(xml), note);
  EXPECT_THAT(said, ::testing::AllOf(HasSubstr("pyDCOP ignores upper_bound"), HasSubstr("needs an owner"),
                                     HasSubstr("owners of the variables are lost")));
}

}  // namespace mva::core::test
