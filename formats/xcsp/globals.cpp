#include "formats/xcsp/globals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"
#include "formats/xcsp/formula.hpp"
#include "model/limits.hpp"

namespace mva::core::xcsp {
namespace {

using Numbers = std::span<const std::int64_t>;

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
           [size](Numbers n) { return require(n[0] >= 1 && n[0] <= size); });
  for (int i = 1; i <= size; ++i) {
    if (index.integers->find(i) == kNoValue) continue;
    add_rule(builder, global.name, {index, items[i - 1].least, value, items[i - 1].most}, global.place,
             [i](Numbers n) { return require(n[0] != i || (n[1] <= n[2] && n[2] <= n[3])); });
  }
}

std::string read_comparison(Parameters& parameters) {
  for (const char* name : {"eq", "ne", "le", "lt", "ge", "gt"}) {
    if (parameters.take(std::string("<") + name)) return name;
  }
  parameters.fail();
}

void add_weighted_sum(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  std::vector<Term> terms;
  std::deque<std::string> names;
  std::unordered_map<std::string_view, int> places;
  std::string sum = "add(0,0";
  double reach = 0;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("}")) {
    parameters.expect("{");
    const std::int64_t weight = parameters.integer();
    places.emplace(names.emplace_back(fmt::format("X{}", terms.size())), count(terms));
    sum += fmt::format(",mul({},{})", weight, names.back());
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
  add_formula(builder, global.name, std::move(terms), global.place,
              std::make_shared<const Formula>(text, places, global.place));
}

}  // namespace

void add_global(ProblemBuilder& builder, const Global& global,
                const std::function<Term(std::string_view)>& term_named) {
  const std::string kind = lower(global.kind);
  if (kind == "alldifferent") return add_all_different(builder, global, {global, term_named, "[ X Y 3 ]"});
  if (kind == "weightedsum") return add_weighted_sum(builder, global, {global, term_named, "[ {2 X} {-1 Y} ] <le/> 3"});
  if (kind == "element") return add_element(builder, global, {global, term_named, "I [ X 4 1..3 Y ] V"});
  global.place.fail(fmt::format(
      "the global constraint {} is not supported; these are: allDifferent, weightedSum, element", quote(global.kind)));
}

}  // namespace mva::core::xcsp
