#include "formats/xcsp/globals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/python/tracer.hpp"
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
  if (terms.size() * terms.size() / 2 > limits::kFunctions)
    global.place.fail(
        fmt::format("the pairs of this allDifferent are past the limit of {} functions", limits::kFunctions));
  for (std::size_t i = 0; i < terms.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j)
      add_rule(builder, global.name, {terms[j], terms[i]}, global.place,
               [](Numbers n) { return require(n[0] != n[1]); });
  }
}

void add_element(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  const Term index = parameters.term();
  const std::vector<Term> items = parameters.list();
  const Term value = parameters.term();
  parameters.end();
  const int size = count(items);
  add_rule(builder, global.name, {index}, global.place,
           [size](Numbers n) { return require(n[0] >= 1 && n[0] <= size); });
  for (int i = 1; i <= size; ++i) {
    if (index.integers->find(i) == kNoValue) continue;
    add_rule(builder, global.name, {index, items[i - 1], value}, global.place,
             [i](Numbers n) { return require(n[0] != i || n[1] == n[2]); });
  }
}

python::Operator read_comparison(Parameters& parameters) {
  using enum python::Operator;
  for (const auto& [tag, op] : {std::pair{"<eq", equal},
                                {"<ne", not_equal},
                                {"<le", less_equal},
                                {"<lt", less},
                                {"<ge", greater_equal},
                                {"<gt", greater}}) {
    if (parameters.take(tag)) return op;
  }
  parameters.fail();
}

void add_weighted_sum(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  using python::Object;
  std::vector<std::int64_t> weights;
  std::vector<Term> terms;
  double reach = 0;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("}")) {
    parameters.expect("{");
    weights.push_back(parameters.integer());
    const Integers& integers = *terms.emplace_back(parameters.term()).integers;
    integers.expect_whole(global.place);
    const auto [low, high] = std::ranges::minmax(integers.values());
    reach += std::abs(static_cast<double>(weights.back())) *
             std::max(std::abs(static_cast<double>(low)), std::abs(static_cast<double>(high)));
    if (reach > 4e18) global.place.fail("the weighted sum overflows 64-bit integers");
  }
  const python::Operator op = read_comparison(parameters);
  const Object bound = Object::of(parameters.integer());
  parameters.end();
  const auto rule = [weights, op, bound](Numbers n) {
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < n.size(); ++i) sum += weights[i] * n[i];
    return require(python::compare(op, Object::of(sum), bound));
  };
  add_formula(builder, global.name, std::move(terms), global.place, rule,
              [&](python::Tracer& tracer, std::span<const Object> n) {
                Object sum = Object::of(0);
                for (std::size_t i = 0; i < n.size(); ++i)
                  sum = tracer.arithmetic(python::Operator::add, sum,
                                          tracer.arithmetic(python::Operator::multiply, Object::of(weights[i]), n[i]));
                return traced_require(tracer, tracer.compare(op, sum, bound));
              });
}

}  // namespace

void add_global(ProblemBuilder& builder, const Global& global,
                const std::function<Term(std::string_view)>& term_named) {
  const std::string kind = lower(global.kind);
  if (kind == "alldifferent") return add_all_different(builder, global, {global, term_named, "[ X Y 3 ]"});
  if (kind == "weightedsum") return add_weighted_sum(builder, global, {global, term_named, "[ {2 X} {-1 Y} ] <le/> 3"});
  if (kind == "element") return add_element(builder, global, {global, term_named, "I [ X 4 Y ] V"});
  global.place.fail(fmt::format(
      "the global constraint {} is not supported; these are: allDifferent, weightedSum, element", quote(global.kind)));
}

}  // namespace mva::core::xcsp
