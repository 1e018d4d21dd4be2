#include <fmt/core.h>

#include "formats/compression.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

std::string times(int n, const std::string& text) {
  std::string all;
  while (n-- > 0) all += text;
  return all;
}

std::string costing(const std::string& function) {
  return "objective: min\ndomains: {d: {values: [0, 1]}}\nvariables:\n  x:\n    domain: d\n    cost_function: |\n     "
         " " +
         function + "\n";
}

}  // namespace

TEST(FormatsLimits, AreEnforcedBeforeAnythingLargeIsBuilt) {
  std::string sparse = "p 2 1000000 1 9\n1000000 1000000\n2 0 1 0 200\n";
  for (int t = 0; t < 200; ++t) sparse += fmt::format("{0} {0} 1\n", t);
  std::string aliases = "x-0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int level = 1; level < 12; ++level)
    aliases += fmt::format("x-{0}: &a{0} [{1}1]\n", level, times(9, fmt::format("*a{}, ", level - 1)));
  for (const std::string& text : {
           std::string("<instance><domains><domain name='d'>0..2000000000</domain></domains><variables/></instance>"),
           std::string("<instance><domains><domain "
                       "name='d'>-9223372036854775808..9223372036854775807</domain></domains><variables/></instance>"),
           std::string("objective: min\ndomains: {d: {values: [0 .. 2000000000]}}"),
           std::string("p 1 1 0 1\n2000000000"),
           sparse,
           "p 2 5000 99 9\n5000 5000\n" + times(99, "2 0 1 0 0\n"),
           aliases,
           "a: " + times(100'000, "["),
           "a:\n" + times(5000, "- "),
           costing("9**9**9"),
           costing("len('ab' * 10**12)"),
           costing("len([[i] * 90000 for i in range(90000)])"),
           costing("sum(range(10**15))"),
           costing(times(5000, "(") + "x"),
           costing(times(5000, "-") + "x"),
           costing("'a'" + times(5000, "[0]")),
           costing("y = 0; " + times(5000, "y = [y]; ") + "return 0"),
       }) {
    EXPECT_THAT(error_of([&] { parse(text); }), HasSubstr("past the limit")) << text.substr(0, 100);
  }
  EXPECT_THAT(error_of([] { parse(times(300, gzip(std::string(1 << 20, ' ')))); }),
              HasSubstr("decompressed, the file is past the limit"));
  EXPECT_THAT(error_of([] { parse("<!DOCTYPE i [<!ENTITY e SYSTEM 'file:///nothing'>]><instance>&e;</instance>"); }),
              HasSubstr("entity"));
}

TEST(FormatsLimits, AStopEndsReadingBeforeTheEndOfTheFile) {
  Stop stop;
  stop.set(true);
  for (const char* faulty_at_the_end :
       {"objective: min\ndomains: [", "p 1 2 1 9\n2\n1 0", "<instance><variables><variable/></variables></instance>"})
    EXPECT_THROW(read_problem({Source::from_bytes("test", faulty_at_the_end, nullptr)}, nullptr, stop), Interrupted)
        << faulty_at_the_end;
}

TEST(FormatsFuzzed, WhatTheFuzzerFoundIsReadOrRefused) {
  EXPECT_EQ(parse("two" + times(120, " ") + "words 1 2 0 9\n2", "p.wcsp").name, "two words");
}

TEST(FormatsLimits, LongFlatExpressionsAreFine) {
  EXPECT_EQ(optimum_of(parse(costing(times(20'000, "1 + ") + "x"))), "20000");
  EXPECT_EQ(optimum_of(parse(costing(times(2000, "1 if x > 5 else ") + "7"))), "7");
}

}  // namespace mva::core::test
