#include "support/specimen_rule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "base/index.hpp"
#include "support/dice.hpp"

namespace mva::core::test {
namespace {

using Term = SpecimenSum::Term;
enum Role { machine, presence, duration };

bool has(const SpecimenSum& rule, const Term& term, Role role) {
  return term.kind == SpecimenSum::agrees && rule.factor % 3 == role;
}

int relation_of(const SpecimenSum& rule, std::size_t at) {
  return std::array{0, 1, 2, 0, 3, 4}.at((rule.bound + at * rule.factor) % 6);
}

int demand_of(const SpecimenSum& rule, const Term& term) {
  return rule.shape == SpecimenSum::cumulative ? (term.weight + term.other + rule.factor) % 4 : 1;
}

bool clause_holds(const SpecimenSum& rule, const std::vector<int>& values) {
  for (std::size_t at = 0; at < rule.terms.size(); ++at) {
    const auto& [kind, weight, variable, other] = rule.terms[at];
    const int lead = values[variable] + weight - (kind == SpecimenSum::agrees ? values[other] : other);
    if (std::array{lead <= 0, lead > 0, lead == 0, lead < 0, lead != 0}.at(relation_of(rule, at))) return true;
  }
  return false;
}

/// Time by time, and machine by machine.
bool tasks_fit(const SpecimenSum& rule, const std::vector<int>& values) {
  const int last = std::ranges::max(values);  // no load rises after the last start
  for (const Term& first : rule.terms) {
    for (int time = 0; time <= last; ++time) {
      int load = 0;
      for (const Term& term : rule.terms) {
        const int start = values[term.variable];
        const bool absent = (term.kind == SpecimenSum::matches && start == term.other) ||
                            (has(rule, term, presence) && values[term.other] == 0);
        const bool elsewhere =
            has(rule, term, machine) && (!has(rule, first, machine) || values[term.other] != values[first.other]);
        const int length = has(rule, term, duration) ? values[term.other] : term.weight;
        load += !absent && !elsewhere && start <= time && time < start + length ? demand_of(rule, term) : 0;
      }
      if (load > (rule.shape == SpecimenSum::cumulative ? rule.bound : 1)) return false;
    }
  }
  return true;
}

std::vector<std::string> comparisons_of(const SpecimenSum& rule, const char* pattern,
                                        const std::array<const char*, 5>& relations) {
  std::vector<std::string> all;
  for (const auto& [kind, weight, variable, other] : rule.terms)
    all.push_back(fmt::format(fmt::runtime(pattern), variable, weight, relations.at(relation_of(rule, all.size())),
                              kind == SpecimenSum::agrees ? "x" : "", other));
  return all;
}

std::string pairs_of(const SpecimenSum& rule) {
  std::string text = "True";
  for (std::size_t at = 0; at < rule.terms.size(); ++at) {
    for (const Term& b : std::span(rule.terms).first(at)) {
      const Term& a = rule.terms[at];
      text += fmt::format(" and (x{0} + {1} <= x{2} or x{0} - x{2} >= {3}", a.variable, a.weight, b.variable, b.weight);
      if (has(rule, a, machine) && has(rule, b, machine)) text += fmt::format(" or x{} != x{}", a.other, b.other);
      for (const Term* own : {&a, &b}) {
        if (own->kind == SpecimenSum::matches) text += fmt::format(" or x{} == {}", own->variable, own->other);
        if (has(rule, *own, presence)) text += fmt::format(" or not x{}", own->other);
      }
      text += ")";
    }
  }
  return text;
}

}  // namespace

SpecimenSum draw_rule(std::uint64_t seed, const std::vector<int>& sizes, bool for_xcsp) {
  Dice dice(seed);
  SpecimenSum rule{
      dice.between(SpecimenSum::clause, SpecimenSum::cumulative), dice.between(1, 5), dice.between(1, 12), {}};
  if (for_xcsp && rule.shape > SpecimenSum::soft_clause) rule.shape = SpecimenSum::cumulative;
  const bool is_clause = rule.shape <= SpecimenSum::soft_clause;
  if (rule.shape == SpecimenSum::pairs_apart) rule.factor = dice.one_of({machine, machine, presence});
  if (for_xcsp && !is_clause) rule.factor = duration + 3 * dice.below(4);
  std::vector<int> starts(sizes.size());
  for (int v = 0; v < count(sizes); ++v) starts[v] = v;
  dice.shuffle(starts);
  if (dice.chance(0.7)) std::ranges::stable_sort(starts, std::greater<>(), [&](int v) { return sizes[v]; });
  for (int at = 0, end = is_clause ? dice.between(1, 3) : dice.between(2, 5); at < end; ++at) {
    const int kind = is_clause ? dice.one_of({SpecimenSum::agrees, SpecimenSum::agrees, SpecimenSum::scaled})
                               : dice.below(SpecimenSum::kinds);
    const int variable = starts[dice.chance(0.9) ? at % count(starts) : dice.below(count(starts))];
    const int weight = is_clause ? dice.between(-1, 2) : dice.one_of({1, 1, 1, 2, 2, 3});
    rule.terms.push_back({for_xcsp && kind == SpecimenSum::matches ? SpecimenSum::scaled : kind, weight, variable,
                          dice.below(kind == SpecimenSum::agrees ? count(sizes) : sizes[variable])});
  }
  return rule;
}

std::optional<std::int64_t> rule_cost(const SpecimenSum& rule, const std::vector<int>& values) {
  if (rule.shape <= SpecimenSum::soft_clause ? clause_holds(rule, values) : tasks_fit(rule, values)) return 0;
  return rule.shape == SpecimenSum::soft_clause ? std::optional<std::int64_t>(rule.factor) : std::nullopt;
}

std::string rule_yaml(const SpecimenSum& rule, const std::vector<int>& sizes, bool maximise) {
  if (rule.shape <= SpecimenSum::pairs_apart) {
    const auto comparisons = comparisons_of(rule, "x{0} + {1} {2} {3}{4} or ", {"<=", ">", "==", "<", "!="});
    return fmt::format(
        "type: intention, function: \"0 if {} else {}\"",
        rule.shape == SpecimenSum::pairs_apart ? pairs_of(rule) : fmt::format("{}False", fmt::join(comparisons, "")),
        rule.shape == SpecimenSum::soft_clause ? std::to_string(rule.factor)
        : maximise                             ? "-math.inf"
                                               : "math.inf");
  }
  const bool cumulative = rule.shape == SpecimenSum::cumulative;
  std::string text =
      cumulative ? fmt::format("type: cumulative, capacity: {}, tasks: [", rule.bound) : "type: no_overlap, tasks: [";
  for (const Term& term : rule.terms) {
    text += fmt::format("{{start: x{}, duration: {}{}", term.variable, has(rule, term, duration) ? "x" : "",
                        has(rule, term, duration) ? term.other : term.weight);
    if (cumulative) text += fmt::format(", demand: {}", demand_of(rule, term));
    if (term.kind == SpecimenSum::matches && term.other < sizes[term.variable])
      text += fmt::format(", absent: {}", term.other);
    if (has(rule, term, machine) || has(rule, term, presence))
      text += fmt::format(", {}: x{}", has(rule, term, machine) ? "machine" : "present", term.other);
    text += "}, ";
  }
  return text + "]";
}

std::string rule_xcsp(const SpecimenSum& rule, int number, int variables) {
  std::string scope;
  std::string parameters;
  for (int v = 0; v < variables; ++v) {
    const auto reads = [&](const Term& term) {
      return term.variable == v || (term.kind == SpecimenSum::agrees && term.other == v);
    };
    if (std::ranges::any_of(rule.terms, reads) || (rule.terms.empty() && v == 0))
      scope += fmt::format(" x{}", v), parameters += fmt::format(" int x{}", v);
  }
  const std::string constraint =
      fmt::format("<constraints><constraint name='s{}' scope='{}' reference='", number, scope);
  if (rule.shape == SpecimenSum::cumulative) {
    std::string tasks;
    for (const Term& term : rule.terms)
      tasks += fmt::format("{{x{} {} <nil/> {}}}", term.variable,
                           has(rule, term, duration) ? fmt::format("x{}", term.other) : std::to_string(term.weight),
                           demand_of(rule, term));
    return fmt::format("\n{}global:cumulative'><parameters>[{}] <le/> {}</parameters></constraint></constraints>",
                       constraint, tasks, rule.bound);
  }
  std::string test = "eq(0,1)";
  for (const std::string& one : comparisons_of(rule, "{2}(add(x{0},{1}),{3}{4})", {"le", "gt", "eq", "lt", "ne"}))
    test = fmt::format("or({},{})", one, test);
  const bool hard = rule.shape == SpecimenSum::clause;
  return fmt::format(
      "\n<{0}s><{0} "
      "name='f{1}'><parameters>{2}</parameters><expression><functional>{3}</functional></expression></{0}></"
      "{0}s>{4}f{1}'/></constraints>",
      hard ? "predicate" : "function", number, parameters, hard ? test : fmt::format("if({},0,{})", test, rule.factor),
      constraint);
}

}  // namespace mva::core::test
