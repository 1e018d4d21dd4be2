#include "support/formula_writer.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core::test {
namespace {

/// In the patterns, @ is a number, ? a condition, # a constant, $ a variable, ~ a sum and & a list of all variables.
class FormulaWriter {
 public:
  FormulaWriter(std::uint64_t seed, int variables)
      : dice_(seed),
        variables_(variables),
        decimals_(dice_.chance(0.65)),
        depth_(variables > 10 ? 1 : dice_.between(1, 2)) {}

  std::string function() {
    return fill(
        dice_.one_of(
            {"@", "@ + @", "0 if ? else float('inf')", "@ if ? else float('inf')", "# if ? else 0",
             "t = 0\nfor v in &:\n    if v > 0:\n        t += # * v\nreturn max(0, t - #)",
             "t = ~\nif ?:\n    return #\nt -= $\nreturn t * t",
             "load = [0, 0, 0]\nfor v in &:\n    load[v] += #\nreturn max(load)",
             "excess = max(0, ~ - #)\nreturn 7 if excess else $",
             "t = 0\nfor i, v in enumerate(&):\n    if v == 2 and i > 2:\n        break\n    t += # * v\nreturn t == #",
             "g = (# * v for v in &)\nk = any(v > 0 for v in g)\nreturn k + sum(g)",
             "g = map(abs, &)\nreturn sum(g) + 2 * sum(g)",
             "k = #\ng = (k * v for v in & if v)\nk = #\nreturn sum(g) > #", "t = ~\nreturn 3 / t if t else #"}),
        depth_);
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
    if (kind == '$') return fmt::format("x{}", dice_.below(variables_));
    if (kind == '&') return "[" + each_of(variables_, "x{0}", ", ") + "]";
    if (kind == '#')
      return decimals_ ? dice_.one_of({"0.1", "0.2", "0.3", "0.6", "-0.7", "0.5", "1", "0.1 * 3", "0", "1.5"})
                       : std::to_string(dice_.between(-3, 6));
    if (kind == '~' || (kind == '@' && depth == 0)) {
      return fill(
          dice_.one_of({"# * $ + # * $ + # * $ + # * $", "sum(# * v for v in &)", "sum(# * v for v in &)",
                        "sum([$, $, # * ($ == 2), $ * $])", "$ - $ + # * ($ != $) - $", "sum(1 for v in & if v == 0)",
                        "&.count(2)", "sum(&) * #", "sum(w * v for w, v in zip([#, #, #, #], &))",
                        "sum(# for v in & if v > 0)", "sum(filter(None, &)) / 10", "sum(# if v else 0 for v in &)"}),
          0);
    }
    if (kind == '?') {
      return fill(depth == 0 ? dice_.one_of({"~ <= #", "~ > #", "~ != #"})
                             : dice_.one_of({"@ <= #",
                                             "~ == #",
                                             "@ != #",
                                             "@ > @",
                                             "@ == @",
                                             "# <= ~ < #",
                                             "? and ?",
                                             "? or not ?",
                                             "any(v == 2 for v in &)",
                                             "all(v <= $ for v in &)",
                                             "0 in &",
                                             "bool(@ - #)",
                                             "not @",
                                             "$ != 0 and 4 / $ > 1 or ?",
                                             "~ in (#, #, #)",
                                             "@ in {#, #}",
                                             "# in [~, ~]",
                                             "(~, 1) < (#, 2)",
                                             "math.isclose(~, #)",
                                             "math.isclose(~, #, rel_tol=1e-16)",
                                             "math.isclose(@, @)",
                                             "@ is True",
                                             "~ in range(3)",
                                             "len({$, $ + 1, $ * #, $}) == 4",
                                             "len(set(&)) < 3"}),
                  std::max(depth - 1, 0));
    }
    return fill(dice_.one_of({"~",
                              "abs(@ - #)",
                              "~ ** 2",
                              "max(0, @ - #)",
                              "min(@, @)",
                              "max(&)",
                              "len({$, $ == 1, ~, (#, $), $ / 2})",
                              "# * @ - @",
                              "@ if ? else @",
                              "~ % 3",
                              "~ // 2",
                              "~ / 4",
                              "$ * ~",
                              "? * #",
                              "int(10 * @)",
                              "round(@, 1)",
                              "math.ceil(@)",
                              "{#: 4, #: 5}.get(~, 1)",
                              "len(str(@))",
                              "len(str(~ if $ else #))",
                              "@ or #",
                              "? and @",
                              "(1e17 + ~) - 1e17",
                              "(10**19 + ~) - 10**19",
                              "int(1e8 * ~) % 7",
                              "math.sqrt(abs(@))",
                              "6 / ~ if any(&) else 9",
                              "12 / (2 * sum(&) - 1)",
                              "[3, 1, 4][int(~) % 3]",
                              "math.copysign(1, @)",
                              "1e6 * max(0, ~ - #)",
                              "math.floor(~ / #) if $ else -~"}),
                depth - 1);
  }

  Dice dice_;
  int variables_;
  bool decimals_;
  int depth_;
};

}  // namespace

std::string each_of(int variables, const std::string& term, const std::string& between) {
  std::vector<std::string> terms;
  for (int v = 0; v < variables; ++v) terms.push_back(fmt::format(fmt::runtime(term), v, 1 + v * 37 % 11));
  return join(terms, between);
}

std::string over_variables(int variables, const std::string& values, const std::string& function) {
  std::string text = "objective: min\ndomains: {d: {values: [" + values + "]}}\nvariables:\n";
  for (int v = 0; v < variables; ++v) text += fmt::format("  x{}: {{domain: d, agent: a{}}}\n", v, v % 3);
  return text + "constraints:\n  c: {type: intention, function: " + json_string(function) + "}\n";
}

std::string draw_formula(std::uint64_t seed, int variables) {
  return FormulaWriter(seed, variables).function();
}

}  // namespace mva::core::test
