#include "formats/readers.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

const std::string kHead =
    "objective: min\ndomains:\n  d: {values: [1 .. 3]}\n  s: {values: [light blue, red]}\nvariables:\n  x: {domain: "
    "d}\n  y: {domain: s}\n";

std::string with_constraint(const std::string& body) {
  return kHead + "constraints:\n  c:\n" + body;
}

std::string owner_of(const Problem& problem, int variable) {
  const AgentId owner = problem.variables[variable].owner;
  return owner.valid() ? problem.agents[owner] : "nobody";
}

}  // namespace

TEST(FormatsPydcop, ReadsBodiesTablesConstantsAnchorsAndSeveralFiles) {
  EXPECT_EQ(optimum_of(parse(with_constraint("    type: intention\n    function: |\n      k = x * 2\n      if y == "
                                             "'red':\n          return -k / 4\n      return k\n"))),
            "-1.5");
  EXPECT_EQ(
      optimum_of(parse(with_constraint(
          "    type: extensional\n    variables: [y, x]\n    values: {'2.5': light blue 3 | red 1, 7: red 2}\n"))),
      "2.5");
  EXPECT_EQ(optimum_of(parse(with_constraint("    {type: intention, function: abs(x - e) + e}\nexternal_variables:\n  "
                                             "e: {domain: d, initial_value: 2}\n"))),
            "2");
  EXPECT_EQ(
      optimum_of(parse(kHead + "  z: &base {domain: d, cost_function: z}\n  w: {<<: *base, cost_function: -w * 3}\n")),
      "-8");
  const std::vector<Source> files{{"a.yaml", kHead},
                                  {"b.yaml", "constraints:\n  c: {type: intention, function: 5 - x}\n"}};
  EXPECT_EQ(optimum_of(read_problem(files, nullptr, Stop())), "2");
}

TEST(FormatsPydcop, TakesOwnersFromTheFirstPlaceThatNamesOne) {
  Problem problem = parse(
      kHead +
      "  z: {domain: d, agent: c}\n  w: {domain: d}\nagents: [a, b, c]\ndistribution_hints: {must_host: {a: [x, z]}}\n"
      "hosting_costs:\n  b: {computations: {x: 0, y: 0, w: 0}}\n  c: {computations: {y: 5, w: 0}}\n");
  EXPECT_EQ((std::vector{owner_of(problem, 0), owner_of(problem, 1), owner_of(problem, 2), owner_of(problem, 3)}),
            (std::vector<std::string>{"a", "b", "c", "nobody"}));
  apply_distribution(problem, {"d.yaml", "distribution: {b: [z]}"});
  EXPECT_EQ(owner_of(problem, 2), "b");
  EXPECT_THAT(error_of([&] {
                apply_distribution(problem, {"d.yaml", "distribution:\n  b: [q]"});
              }),
              HasSubstr("d.yaml:2: unknown variable"));
}

TEST(FormatsPydcop, WarnsOnceOfNoiseAndSaysHowMuchWasRounded) {
  std::vector<std::string> warnings;
  parse(kHead +
            "  z: {domain: d, noise_level: 1, cost_function: z / 3}\n  w: {domain: d, noise_level: 1, cost_function: w "
            "* 0.1}\n",
        "test", &warnings);
  EXPECT_THAT(warnings,
              ::testing::ElementsAre(
                  HasSubstr("noise_level"),
                  HasSubstr("test:8: costs are rounded to 9 decimal places; a total may be off by up to 3.3e-10")));
}

TEST(FormatsPydcop, DropsNothingSilently) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {kHead + "constraint: {}\n", "test:8: unknown section 'constraint'; did you mean 'constraints'?"},
      {kHead + "  z: {domain: d, cost_funtion: z}\n", "did you mean 'cost_function'"},
      {kHead + "---\nobjective: max\n", "test:9: a second YAML document"},
      {with_constraint("    type: intention\n    function: x\n    source: ../f.py\n"),
       "test:12: 'source' must name a .py file beside"},
      {with_constraint("    type: intention\n    function: x + q\n"), "test:11: unknown variable 'q'"},
      {with_constraint("    type: intention\n    function: |\n      k = 1\n      return k / (x - 2)\n"),
       "test:13: in 'c': division by zero, with x=2"},
      {with_constraint("    type: intention\n    function: __import__('os').system('true')\n"),
       "'__import__' is not supported"},
      {with_constraint("    type: extensional\n    variables: x\n    values: {1: 4}\n"), "test:12: '4' in the tuple"},
      {"domains: {}\nvariables: {}\n", "no 'objective'"},
  };
  for (const auto& fault : faults) EXPECT_THAT(error_of([&] { parse(fault.first); }), HasSubstr(fault.second));
}

}  // namespace mva::core::test
