#include "formats/xcsp/globals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"
#include "formats/tasks.hpp"
#include "formats/xcsp/formula.hpp"
#include "model/limits.hpp"

namespace mva::core::xcsp {
namespace {

using Arguments = std::span<const std::int64_t>;

class Parameters {
 public:
  Parameters(const Global& global, const std::function<Term(std::string_view)>& term_named, std::string_view form)
      : global_(global), term_named_(term_named), form_(form) {}

  bool take(std::string_view word) {
    if (at_ == global_.words.size() || global_.words[at_] != word) return false;
    ++at_;
    return true;
  }
  void expect(std::string_view word) {
    if (!take(word)) fail();
  }
  const std::string& word() {
    if (at_ == global_.words.size()) fail();
    return global_.words[at_++];
  }
  Term term() { return term_named_(word()); }
  std::optional<Term> term_or_nil() { return take("<nil") ? std::nullopt : std::optional(term()); }
  std::int64_t integer() {
    const auto number = parse_integer(word());
    if (!number) fail();
    return *number;
  }
  std::vector<Term> list() {
    std::vector<Term> terms;
    for (expect("["); !take("]");) terms.push_back(term());
    return terms;
  }
  /// The ends of an interval such as 2..5, if that comes next.
  std::optional<std::pair<std::int64_t, std::int64_t>> interval() {
    const std::string_view next = at_ < global_.words.size() ? std::string_view(global_.words[at_]) : "";
    const std::size_t dots = next.find("..");
    const auto low = parse_integer(next.substr(0, dots));
    const auto high = dots != std::string_view::npos ? parse_integer(next.substr(dots + 2)) : std::nullopt;
    if (!low || !high) return std::nullopt;
    if (*high < *low) global_.place.fail(fmt::format("the interval {} is empty", quote(next)));
    ++at_;
    return std::pair(*low, *high);
  }
  void end() const {
    if (at_ != global_.words.size()) fail();
  }
  [[noreturn]] void fail() const {
    global_.place.fail(fmt::format("the parameters of {} must look like {}", global_.kind, form_));
  }

 private:
  const Global& global_;
  const std::function<Term(std::string_view)>& term_named_;
  std::string_view form_;
  std::size_t at_ = 0;
};

void add_all_different(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  const std::vector<Term> terms = global.words.empty() ? global.scope : parameters.list();
  parameters.end();
  std::vector<CostTable> items;
  for (const auto& [variable, integers] : terms) {
    const std::vector<Cost>& keys = integers->values();
    items.push_back(variable < 0 ? CostTable{{}, {}, keys} : CostTable{{variable}, {count(keys)}, keys});
  }
  AllDifferent function(std::move(items));
  const double entries = function.entries_of_counts();
  builder.add_function(global.name, std::move(function), entries, global.place,
                       ProblemBuilder::fill_with({Amount{}, Amount::forbidden()}));
}

void add_element(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  const Term index = parameters.term();
  // As in FRODO, an interval is one item, which may have any of its values.
  struct Item {
    Term least;
    Term most;
  };
  std::vector<Item> items;
  for (parameters.expect("["); !parameters.take("]");) {
    const auto ends = parameters.interval();
    const Term least = ends ? Term::constant(ends->first) : parameters.term();
    items.push_back({least, ends ? Term::constant(ends->second) : least});
  }
  const Term value = parameters.term();
  parameters.end();
  const int size = count(items);
  add_rule(builder, global.name, {index}, global.place,
           [size](Arguments n) { return require(n[0] >= 1 && n[0] <= size); });
  for (int i = 1; i <= size; ++i) {
    if (index.integers->find(i) == kNoValue) continue;
    add_rule(builder, global.name, {index, items[i - 1].least, value, items[i - 1].most}, global.place,
             [i](Arguments n) { return require(n[0] != i || (n[1] <= n[2] && n[2] <= n[3])); });
  }
}

/// `text` reads the terms as X0, X1 and so on.
void add_text(ProblemBuilder& builder, const Global& global, const std::string& text, std::vector<Term> terms) {
  std::deque<std::string> names;
  std::unordered_map<std::string_view, int> places;
  while (names.size() < terms.size())
    places.emplace(names.emplace_back(fmt::format("X{}", places.size())), count(places));
  add_formula(builder, global.name, std::move(terms), global.place,
              std::make_shared<const Formula>(text, places, global.place));
}

std::string read_comparison(Parameters& parameters) {
  for (const char* name : {"eq", "ne", "le", "lt", "ge", "gt"}) {
    if (parameters.take(std::string("<") + name)) return name;
  }
  parameters.fail();
}

void add_weighted_sum(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  std::vector<Term> terms;
  std::string sum = "add(0,0";
  double reach = 0;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("}")) {
    parameters.expect("{");
    const std::int64_t weight = parameters.integer();
    sum += fmt::format(",mul({},X{})", weight, terms.size());
    const Integers& integers = *terms.emplace_back(parameters.term()).integers;
    integers.expect_whole(global.place);
    const auto [low, high] = std::ranges::minmax(integers.values());
    reach += std::abs(static_cast<double>(weight)) *
             std::max(std::abs(static_cast<double>(low)), std::abs(static_cast<double>(high)));
    if (reach > 4e18) global.place.fail("the weighted sum overflows 64-bit integers");
  }
  const std::string comparison = read_comparison(parameters);
  const std::string text = fmt::format("{}({}),{})", comparison, sum, parameters.integer());
  parameters.end();
  add_text(builder, global, text, std::move(terms));
}

StatedTask::Operand operand_of(const Term& term) {
  return {term.variable, term.variable < 0 ? term.integers->values()[0] : 0};
}

void add_cumulative(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  std::vector<StatedTask> tasks;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("}")) {
    parameters.expect("{");
    const std::optional<Term> origin = parameters.term_or_nil();
    const std::optional<Term> duration = parameters.term_or_nil();
    const std::optional<Term> end = parameters.term_or_nil();
    const Term height = parameters.term();
    if (!origin || !duration)
      global.place.fail("each task of a cumulative needs its origin and its duration; only its end may be <nil/>");
    tasks.push_back({operand_of(*origin), operand_of(*duration), operand_of(height)});
    if (end) add_text(builder, global, "eq(add(X0,X1),X2)", {*origin, *duration, *end});
  }
  // FRODO has an operator before the limit, and XCSP 2.1 has none.
  if (parameters.take("<eq")) global.place.fail("a cumulative must be at most its limit; <eq/> is not supported");
  parameters.take("<le");
  const std::int64_t limit = parameters.integer();
  parameters.end();
  add_tasks(builder, global.name, tasks, limit, global.place);
}

void add_diff2(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  // Of a rectangle: its origin and its size along one axis, and then along the other.
  std::vector<std::array<Term, 4>> rectangles;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("]")) {
    parameters.expect("[");
    std::array<Term, 4>& own = rectangles.emplace_back();
    for (const int first : {0, 1}) {
      parameters.expect("{");
      for (const int axis : {0, 2}) own[axis + first] = parameters.term();
      parameters.expect("}");
    }
    if (std::ranges::min(own[1].integers->values()) < 0 || std::ranges::min(own[3].integers->values()) < 0)
      global.place.fail(fmt::format("in {}: the size of a rectangle is negative", quote(global.name)));
  }
  parameters.end();
  for (std::size_t i = 0; i < rectangles.size(); ++i) {
    for (const auto& other : std::span(rectangles).first(i)) {
      std::vector<Term> terms(other.begin(), other.end());
      terms.insert(terms.end(), rectangles[i].begin(), rectangles[i].end());
      add_text(builder, global, "or(le(add(X0,X1),X4),le(add(X4,X5),X0),le(add(X2,X3),X6),le(add(X6,X7),X2))",
               std::move(terms));
    }
  }
}

}  // namespace

void add_global(ProblemBuilder& builder, const Global& global,
                const std::function<Term(std::string_view)>& term_named) {
  const std::string kind = lower(global.kind);
  if (kind == "alldifferent") return add_all_different(builder, global, {global, term_named, "[ X Y 3 ]"});
  if (kind == "weightedsum") return add_weighted_sum(builder, global, {global, term_named, "[ {2 X} {-1 Y} ] <le/> 3"});
  if (kind == "element") return add_element(builder, global, {global, term_named, "I [ X 4 1..3 Y ] V"});
  if (kind == "cumulative")
    return add_cumulative(builder, global, {global, term_named, "[ {X 3 <nil/> 1} {Y 2 E 2} ] <le/> 2"});
  if (kind == "diff2")
    return add_diff2(builder, global, {global, term_named, "[ [ {X1 Y1} {2 3} ] [ {X2 Y2} {W H} ] ]"});
  global.place.fail(fmt::format(
      "the global constraint {} is not supported; these are: allDifferent, weightedSum, element, cumulative, diff2",
      quote(global.kind)));
}

}  // namespace mva::core::xcsp
