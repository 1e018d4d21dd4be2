#include "base/files.hpp"
#include "formats/compression.hpp"
#include "formats/split_folder.hpp"
#include "formats/writers.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

const Warn kIgnore = [](const std::string& /*warning*/) {};

std::string wide(std::string_view latin1, bool little_endian, bool mark) {
  std::string bytes = !mark ? "" : little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char c : latin1) bytes += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
  return bytes;
}

}  // namespace

TEST(FormatsWcsp, ReadsConstantsSharedTablesAndTheUpperBound) {
  const std::string functions = "\n2 2 2\n0 3 0\n-2 0 1 4 1\n1 0 1\n2 1 2 4 -1\n";
  EXPECT_EQ(optimum_of(parse("p 3 2 3 9" + functions)), "8");
  EXPECT_EQ(optimum_of(parse("p 3 2 3 8" + functions)), "infeasible");
  EXPECT_EQ(cost_in(solved(parse("p 3 2 3 8" + functions))), "infeasible");
  EXPECT_EQ(optimum_of(parse("p 1 2 1 18446744073709551615\n2\n1 0 18446744073709551615 1\n1 5")), "5");
  EXPECT_THAT(error_of([&] { parse("p 3 2 2 9" + functions); }),
              HasSubstr("test:6: unexpected '2' after the 2 functions"));
  EXPECT_THAT(error_of([&] { parse("p 3 2 4 9" + functions); }), HasSubstr("truncated"));
  EXPECT_THAT(error_of([] { parse("p 2 2 1 9\n2 2\n2 0 1 -1 ssame 1 1 1"); }),
              HasSubstr("test:3: the global cost function 'ssame'"));
}

TEST(FormatsWriters, RoundTripsKeepTheOptimum) {
  for (int seed = 0; seed < cases(100); ++seed) {
    SCOPED_TRACE(seed);
    Specimen specimen = Specimen::draw(seed);
    specimen.decimals = 0;
    const std::string optimum = specimen.optimum() ? std::to_string(*specimen.optimum()) : "infeasible";
    const Problem there = parse(to_pydcop(parse(specimen.xcsp()), kIgnore));
    const Problem back = parse(to_xcsp(there, kIgnore));
    EXPECT_EQ(optimum_of(there), optimum);
    EXPECT_EQ(optimum_of(back), optimum);
    std::string note = "= 1 * WCSP cost + 0";
    const std::string whole = optimum_of(parse(to_wcsp(
        back, [&](const std::string& text) { note = text.find("original cost") != std::string::npos ? text : note; })));
    const auto after = [&](const char* mark) { return std::stoll(note.substr(note.rfind(mark) + 1)); };
    EXPECT_EQ(whole == "infeasible" ? whole : std::to_string(after("=") * std::stoll(whole) + after("+")), optimum);
  }
  const Problem bounded = parse("p 2 2 2 10\n2 2\n1 0 5 0\n1 1 5 0\n");
  EXPECT_EQ(optimum_of(parse(to_xcsp(parse(to_pydcop(bounded, kIgnore)), kIgnore))), "infeasible");
}

TEST(FormatsWriters, NamesStayText) {
  const std::string name = "<b x=\"1\">&: #\xc3\xa9";
  Problem problem = paper_example();
  problem.variables[0].name = problem.agents[0] = problem.name = name;
  EXPECT_EQ(parse(to_pydcop(problem, kIgnore)).variables[0].name, name);
  EXPECT_EQ(parse(to_xcsp(problem, kIgnore)).agents[0], name);
  EXPECT_EQ(optimum_of(parse(to_wcsp(problem, kIgnore))), "12");
}

TEST(FormatsSource, ReadsAFileHoweverItWasSaved) {
  const auto text = [](const std::string& name, const std::string& end) {
    return "objective: min" + end + "domains: {d: {values: [3, 4]}}" + end + end + "variables:  # one" + end + "  " +
           name + ": {domain: d, cost_function: " + name + "}";
  };
  const std::string utf8 = text("caf\xc3\xa9", "\n");
  const std::string latin1 = text("caf\xe9", "\r\n");
  for (const std::string& bytes :
       {utf8, "\xef\xbb\xbf" + utf8, latin1, text("caf\xc3\xa9", "\r"), wide(latin1, true, true),
        wide(latin1, false, true), wide(latin1, true, false), gzip(utf8), xz(latin1)}) {
    const Problem problem = parse(bytes);
    EXPECT_EQ(problem.variables[0].name, "caf\xc3\xa9");
    EXPECT_EQ(optimum_of(problem), "3");
  }
  for (const std::string& bytes : {gzip(utf8), xz(utf8)})
    EXPECT_THAT(error_of([&] { parse(bytes.substr(0, bytes.size() - 9)); }), HasSubstr("truncated"));
  EXPECT_THAT(error_of([&] { parse(utf8 + " # \xe9"); }), HasSubstr("test:5: the file mixes UTF-8"));
  EXPECT_THAT(error_of([] { parse("objective:\xc2\xa0min\ndomains: {}"); }), HasSubstr("no-break space"));
  const Problem spaced = parse(
      "<?xml version='1.0' encoding='ISO-8859-15'?><instance><domains><domain "
      "name='d'>1</domain></domains><variables><variable name='\xa4 1' domain='d'/></variables>"
      "<constraints><constraint name='c' scope='\xa4 1' reference='global:allDifferent'/></constraints></instance>");
  EXPECT_EQ(spaced.variables[0].name, "\xe2\x82\xac 1");
}

TEST(FormatsSplit, DetectsForeignEditedAndNewerFiles) {
  const TemporaryFolder folder;
  write_split(decompose(paper_example()), folder / "one");
  write_split(decompose(paper_example()), folder / "two");
  const SplitSkeleton split = read_skeleton(folder / "one", kIgnore);
  EXPECT_EQ(read_part(folder / "one", AgentId(1), split, kIgnore).variables[1].name, "x4");
  EXPECT_THAT(Source::read(folder / "one/skeleton.json", kIgnore).text, ::testing::Not(HasSubstr("x4")));
  EXPECT_THAT(error_of([&] { read_part(folder / "two", AgentId(1), split, kIgnore); }), HasSubstr("different split"));
  const std::string text = Source::read(folder / "one/agent-1.json", kIgnore).text;
  const auto edited = [&](const std::string& old, const std::string& now) {
    write_file(folder / "one/agent-1.json", std::string(text).replace(text.find(old), old.size(), now));
    return error_of([&] { read_part(folder / "one", AgentId(1), split, kIgnore); });
  };
  EXPECT_THAT(edited("[5,", "[6,"), HasSubstr("checksum"));
  EXPECT_THAT(edited("\"format\":1", "\"format\":5"), HasSubstr("reads up to format 4"));
}

}  // namespace mva::core::test
