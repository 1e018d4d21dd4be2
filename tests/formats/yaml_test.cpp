// A long file goes to libyaml first. It must come out as yaml-cpp alone would read it, errors included.
#include "formats/yaml.hpp"

#include <fmt/format.h>

#include "base/thresholds.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

std::string outline_of(const YamlNode& node) {
  if (node.kind == YamlNode::Kind::null) return "null";
  std::string text = fmt::format("{}:{}:{}<{}>(", node.place.line, static_cast<int>(node.kind), node.quoted, node.text);
  for (const YamlNode* item : node.items) text += outline_of(*item) + ",";
  for (const auto& [key, value] : node.entries) text += outline_of(*key) + "=" + outline_of(*value) + ",";
  return text + ")";
}

/// Nothing but "refused" if it is.
std::string read_yaml(const std::string& text, double long_yaml) {
  const double before = std::exchange(thresholds.long_yaml, long_yaml);
  const Source source{"p.yaml", text};
  std::string outline = "refused";
  error_of([&] { outline = outline_of(YamlDocument(source).root()); });
  thresholds.long_yaml = before;
  return outline;
}

const std::array<std::string, 4> kYamlSeeds{
    "f: \"if a:\\n  b\\\n  \\ c\"\ng: |+\n  x\nh: >2\n   y\n  z\n\n  w\ni: ['x\n\n', 'a\n\n  b']\n",
    "name: a b  # c\ndomains:\n  d: &d {values: [0 .. 3, 'x', \"y\\n\\u00e9\", ~]}\n  e:\n    <<: *d\n    type:\n",
    "c:\n  function: |\n    if a:\n      return {1: 2}[b]\n\n  other: >-\n    one\n    two\n  last: a if b\n    else "
    "c\n",
    "---\nagents:\n- a: null\n  b: [c, {d: e}, f: g]\n- - 1\n  - \"two\n    three\"\n? k\n: 'it''s'\n"};

}  // namespace

TEST(FormatsYaml, BothLibrariesReadAlike) {
  Dice dice(1);
  int read = 0;
  for (int left = cases(5000); left > 0; --left) {
    std::string text = kYamlSeeds.at(dice.below(count(kYamlSeeds)));
    for (int edits = dice.below(4); edits > 0; --edits) {
      const char* piece =
          dice.one_of({"",  "",  " ", "\n", "  ", ":",  ": ",    "-",   "- ",  "?",   "#",    " #",      ",",  "[",
                       "]", "{", "}", "'",  "\"", "\\", "|",     ">",   "+",   "2",   "&d",   "*d",      "\t", "!",
                       "%", "@", "`", "~",  "x",  "é",  "\\x85", "\\_", "...", "---", "\n\n", "\xc2\x85"});
      text.replace(dice.below(count(text) + 1), dice.below(3), piece);
    }
    const std::string expected = read_yaml(text, INFINITY);
    if (expected == "refused") continue;
    ++read;
    EXPECT_EQ(read_yaml(text, 0), expected) << text;
  }
  EXPECT_GT(read, cases(1000));
}

TEST(FormatsYaml, AnErrorInALongFileNamesItsLine) {
  std::string text = "objective: min\ndomains: {d: {values: [0, 1]}}\nvariables:\n";
  for (int v = 0; v < 2000; ++v) text += fmt::format("  x{}: {{domain: d}}\n", v);
  ASSERT_GT(text.size(), thresholds.long_yaml);
  EXPECT_EQ(parse(text, "p.yaml").variables.size(), 2000U);
  EXPECT_THAT(error_of([&] { parse(text + "  y: {domain: e}\n", "p.yaml"); }),
              HasSubstr("p.yaml:2004: unknown domain"));
  EXPECT_THAT(error_of([&] { parse(text + "  y: ]\n", "p.yaml"); }), HasSubstr("p.yaml:2004: malformed YAML"));
}

}  // namespace mva::core::test
