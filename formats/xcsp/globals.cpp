#include "formats/xcsp/globals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "formats/arithmetic.hpp"
#include "model/limits.hpp"

namespace mva::core::xcsp {
namespace {

using Numbers = std::span<const std::int64_t>;
constexpr double kSmallSum = 1024;  // tuples; a sum with more gets helpers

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

/// `sum <op> bound`, written as: the sum is inside, or outside, the range from low to high.
struct Target {
  std::int64_t low;
  std::int64_t high;
  bool inside;

  bool met_by(std::int64_t sum) const { return (sum >= low && sum <= high) == inside; }
};

struct Addend {
  std::int64_t weight;
  Term term;
  std::int64_t least = 0;
  std::int64_t most = 0;
};

/// What a partial sum means for the rest of the chain. Sums from which every continuation succeeds are all alike, and
/// so are those from which none does; merging them keeps the helpers' domains small.
struct Outlook {
  Target target;
  std::int64_t rest_least;
  std::int64_t rest_most;

  static constexpr std::int64_t kMet = INT64_MIN;
  std::optional<std::int64_t> after(std::int64_t state, std::int64_t step) const {
    if (state == kMet) return kMet;
    const std::int64_t sum = state + step;
    const bool all_inside = sum + rest_least >= target.low && sum + rest_most <= target.high;
    const bool all_outside = sum + rest_most < target.low || sum + rest_least > target.high;
    if (!all_inside && !all_outside) return sum;
    return all_inside == target.inside ? std::optional(kMet) : std::nullopt;
  }
};

Term add_helper(ProblemBuilder& builder, const Global& global, const Addend& addend, const Term& previous,
                const Outlook& outlook) {
  const std::vector<std::int64_t>& states = previous.integers->values();
  const std::vector<std::int64_t>& values = addend.term.integers->values();
  std::set<std::int64_t> reached;
  for (const std::int64_t state : states) {
    builder.stop().check();
    for (const std::int64_t value : values) {
      if (const auto next = outlook.after(state, addend.weight * value)) reached.insert(*next);
      if (static_cast<double>(reached.size() * states.size() * values.size()) > limits::kTableEntries) {
        global.place.fail(
            fmt::format("the partial sums of {} need a table past the limit of {} entries; use smaller weights",
                        quote(global.name), show_count(limits::kTableEntries)));
      }
    }
  }
  if (reached.empty()) reached.insert(Outlook::kMet);  // a domain is never empty; the rule forbids every step
  builder.reserve_values(count(reached), 0, global.place);
  const auto integers = std::make_shared<const Integers>(std::vector(reached.begin(), reached.end()), global.place);
  std::string name = fmt::format("{}_sum{}", global.name, builder.variable_count());
  while (builder.find_variable(name)) name += "_";
  return {builder.add_variable({name, integers->domain(), AgentId(), addend.term.variable}, global.place), integers};
}

void add_chain(ProblemBuilder& builder, const Global& global, std::vector<Addend> addends, Target target) {
  // An agent's variables follow each other, so that the chain crosses between agents as rarely as it can.
  const auto owner = [&](const Addend& a) {
    return a.term.variable < 0 ? -2 : static_cast<int>(builder.variable(a.term.variable).owner);
  };
  std::stable_sort(addends.begin(), addends.end(),
                   [&](const Addend& a, const Addend& b) { return owner(a) < owner(b); });
  Outlook outlook{target, 0, 0};
  for (const Addend& addend : addends) {
    outlook.rest_least += addend.least;
    outlook.rest_most += addend.most;
  }
  Term state = Term::constant(0);
  for (const Addend& addend : addends) {
    outlook.rest_least -= addend.least;
    outlook.rest_most -= addend.most;
    const std::int64_t weight = addend.weight;
    if (addend.term.variable < 0) {
      state = Term::constant(state.integers->values()[0] + addend.least);
      continue;
    }
    const Term next = &addend == &addends.back() ? Term::constant(Outlook::kMet)
                                                 : add_helper(builder, global, addend, state, outlook);
    add_rule(builder, global.name, {state, addend.term, next}, global.place,
             [=](Numbers n) { return require(outlook.after(n[0], weight * n[1]) == n[2]); });
    state = next;
  }
}

Target read_target(Parameters& parameters) {
  const std::string op = parameters.word();
  const std::int64_t bound = parameters.integer();
  parameters.end();
  if (op == "<eq" || op == "<ne") return {bound, bound, op == "<eq"};
  if (op == "<le" || op == "<gt") return {INT64_MIN, bound, op == "<le"};
  if (op == "<ge" || op == "<lt") return {bound, INT64_MAX, op == "<ge"};
  parameters.fail();
}

void add_weighted_sum(ProblemBuilder& builder, const Global& global, Parameters parameters) {
  std::vector<Addend> addends;
  double tuples = 1;
  double reach = 0;
  for (parameters.expect("["); !parameters.take("]"); parameters.expect("}")) {
    parameters.expect("{");
    const std::int64_t weight = parameters.integer();
    const Term term = parameters.term();
    const auto [low, high] = std::minmax_element(term.integers->values().begin(), term.integers->values().end());
    reach += std::abs(static_cast<double>(weight)) *
             std::max(std::abs(static_cast<double>(*low)), std::abs(static_cast<double>(*high)));
    if (reach > 4e18) global.place.fail("the weighted sum overflows 64-bit integers");
    addends.push_back({weight, term, std::min(weight * *low, weight * *high), std::max(weight * *low, weight * *high)});
    tuples *= count(term.integers->values());
  }
  const Target target = read_target(parameters);
  if (tuples > kSmallSum && addends.size() > 2) return add_chain(builder, global, std::move(addends), target);
  std::vector<Term> terms;
  for (const Addend& addend : addends) terms.push_back(addend.term);
  add_rule(builder, global.name, std::move(terms), global.place, [addends, target](Numbers n) {
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < n.size(); ++i) sum += addends[i].weight * n[i];
    return require(target.met_by(sum));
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
