#include "support/specimen_sum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "base/index.hpp"
#include "support/dice.hpp"
#include "support/specimen_rule.hpp"

namespace mva::core::test {

namespace {

/// The two tuples are of the terms' `other`, and of zeros. The first costs `factor`; the second costs `bound`, or is
/// forbidden if that is odd. Any other costs 1.
std::optional<std::int64_t> global_cost(const SpecimenSum& sum, const std::vector<int>& values) {
  std::map<int, int> seen;
  bool first = true;
  bool zeros = true;
  for (const SpecimenSum::Term& term : sum.terms) {
    seen[values[term.variable]] += term.weight;
    first = first && values[term.variable] == term.other;
    zeros = zeros && values[term.variable] == 0;
  }
  std::int64_t squares = 0;
  for (const auto& entry : seen) squares += sum.factor + entry.second * entry.second;
  if (sum.shape == SpecimenSum::squared_tally) return squares;
  const bool differ = seen.size() == sum.terms.size();
  if (sum.shape == SpecimenSum::all_differ) return differ ? std::optional<std::int64_t>(0) : std::nullopt;
  if (sum.shape == SpecimenSum::cost_of_repeats) return differ ? 0 : sum.factor;
  if (sum.shape == SpecimenSum::distinct_values) return sum.factor * count(seen);
  return first ? sum.factor : !zeros ? 1 : sum.bound % 2 == 0 ? std::optional<std::int64_t>(sum.bound) : std::nullopt;
}

std::string joined(const SpecimenSum& sum, const char* pattern) {
  std::string text;
  for (const SpecimenSum::Term& term : sum.terms) text += fmt::format(fmt::runtime(pattern), term.variable, term.other);
  return text;
}

std::string tally_python(const SpecimenSum& sum) {
  constexpr std::array kCounting{"d[v] = d.get(v, 0) + w", "if v in d: d[v] += w\\n  else: d[v] = w",
                                 "if v not in d: d[v] = 0\\n  d[v] = d[v] + w", "d.setdefault(v, 0)\\n  d[v] += w"};
  constexpr std::array kReading{"return sum({0} + n * n for n in d.values())",
                                "return {0} * len(d) + sum(d[k] ** 2 for k in d)",
                                "t = 0\\nfor k, n in d.items():\\n  t += {0} + n * n\\nreturn t",
                                "return sum(d.get(k, 0) ** 2 + {0} * (k in d) for k in range(20))"};
  std::string items;
  for (const SpecimenSum::Term& term : sum.terms) items += fmt::format("(x{}, {}),", term.variable, term.weight);
  return fmt::format("d = {{}}\\nfor v, w in [{}]:\\n  {}\\n", items, kCounting.at(std::abs(sum.bound) % 4)) +
         fmt::format(fmt::runtime(kReading.at(std::abs(sum.bound) / 4 % 4)), sum.factor);
}

std::string global_python(const SpecimenSum& sum, const std::string& forbidden) {
  if (sum.shape == SpecimenSum::squared_tally) return tally_python(sum);
  constexpr std::array kShapes{"0 if len(set([{0}])) == {1} else {3}", "{2} * (len({{v for v in [{0}]}}) < {1})",
                               "{2} * len(set([{0}]))"};
  return fmt::format(fmt::runtime(kShapes.at(sum.shape - SpecimenSum::all_differ)), joined(sum, "x{0},"),
                     sum.terms.size(), sum.factor, forbidden);
}

/// XCSP has only all_differ and two_tuples, and Python all but the latter.
std::string global_xcsp(const SpecimenSum& sum, int number, bool maximise) {
  const std::string constraint =
      fmt::format("<constraints><constraint name='s{}' scope='{}' reference='", number, joined(sum, " x{0}"));
  if (sum.shape == SpecimenSum::all_differ) return constraint + "global:allDifferent'/></constraints>";
  const bool one = std::ranges::all_of(sum.terms, [](const SpecimenSum::Term& term) { return term.other == 0; });
  const std::string cost = sum.bound % 2 == 0 ? std::to_string(sum.bound) : maximise ? "-infinity" : "infinity";
  return fmt::format(
      "\n<relations><relation name='f{0}' semantics='soft' "
      "defaultCost='1'>{1}:{2}{3}</relation></relations>{4}f{0}'/></constraints>",
      number, sum.factor, joined(sum, " {1}"), one ? "" : "|" + cost + ":" + joined(sum, " 0"), constraint);
}

}  // namespace

SpecimenSum SpecimenSum::draw(std::uint64_t seed, const std::vector<int>& sizes, int heaviest) {
  Dice dice(seed);
  SpecimenSum sum{dice.below(shapes), 0, dice.one_of({1, 1, 3, -2, 50}), {}};
  const double negative = dice.one_of({0.0, 0.2, 0.2, 0.5, 1.0});
  for (int left = dice.between(2, 8); left > 0; --left) {
    const int kind = dice.one_of({scaled, scaled, scaled, matches, agrees});
    const int variable = dice.below(count(sizes));
    const int weight = dice.between(1, heaviest) * (dice.chance(negative) ? -1 : 1);
    sum.terms.push_back({kind, weight, variable, dice.below(kind == agrees ? count(sizes) : sizes[variable])});
    sum.bound += weight * dice.below(kind == scaled ? sizes[variable] : 2);
  }
  // The later shapes list every total, and the last two every pair of totals.
  sum.shape %= heaviest > 1000 ? distance : heaviest > 10 ? larger_half : shapes;
  return sum;
}

void SpecimenSum::cancel(const std::vector<int>& sizes, const std::function<bool(int variable)>& chosen) {
  for (Term term : std::exchange(terms, {})) {
    if (!chosen(term.variable)) {
      if (term.kind != agrees || !chosen(term.other)) terms.push_back(term);
    } else if (term.kind == matches) {
      for (term.other = 0; term.other < sizes[term.variable]; ++term.other) terms.push_back(term);
    } else {
      terms.insert(terms.end(), {term, {term.kind, -term.weight, term.variable, term.other}});
    }
  }
  // Neighbours would be added up before they are terms.
  std::ranges::stable_sort(terms, {},
                           [](const Term& term) { return term.kind == matches ? term.other : term.weight < 0; });
}

SpecimenSum SpecimenSum::of(const std::vector<int>& numbers) {
  SpecimenSum sum{numbers.at(0), numbers.at(1), numbers.at(2), {}};
  for (std::size_t at = 3; at + 3 < numbers.size(); at += 4)
    sum.terms.push_back({numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3]});
  return sum;
}

std::vector<int> SpecimenSum::numbers() const {
  std::vector<int> all{shape, bound, factor};
  for (const Term& term : terms) all.insert(all.end(), {term.kind, term.weight, term.variable, term.other});
  return all;
}

std::optional<std::int64_t> SpecimenSum::cost(const std::vector<int>& values) const {
  if (shape >= clause) return rule_cost(*this, values);
  if (shape >= all_differ) return global_cost(*this, values);
  std::array<std::int64_t, 2> halves{};
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const auto& [kind, weight, variable, other] = terms[t];
    const int value = values[variable];
    halves[t % 2] +=
        std::int64_t{weight} * (kind == scaled ? value : value == (kind == matches ? other : values[other]));
  }
  const std::int64_t excess = halves[0] + halves[1] - bound;
  const auto only_if = [](bool holds) { return holds ? std::optional<std::int64_t>(0) : std::nullopt; };
  const std::array<std::optional<std::int64_t>, shapes> costs{
      only_if(excess <= 0),
      only_if(excess >= 0),
      only_if(excess == 0),
      excess > 0 ? factor : 0,
      factor * std::abs(excess),
      factor * excess * excess,
      factor * std::max<std::int64_t>(excess, 0),
      factor * std::max(halves[0], halves[1]),
      only_if(std::abs(halves[0] - 2) + std::abs(halves[1] - 3) <= std::abs(bound) + 4)};
  return costs.at(shape);
}

std::string SpecimenSum::python(bool maximise) const {
  if (shape >= all_differ) return global_python(*this, maximise ? "-math.inf" : "math.inf");
  constexpr std::array<const char*, kinds> kTerms{" + {0} * x{1}", " + {0} * (x{1} == {2})", " + {0} * (x{1} == x{2})"};
  constexpr std::array<const char*, shapes> kShapes{"0 if {0} + {1} <= {2} else {4}",
                                                    "0 if {0} + {1} >= {2} else {4}",
                                                    "0 if {0} + {1} == {2} else {4}",
                                                    "{3} if {0} + {1} > {2} else 0",
                                                    "{3} * abs({0} + {1} - {2})",
                                                    "{3} * ({0} + {1} - {2}) ** 2",
                                                    "{3} * max(0, {0} + {1} - {2})",
                                                    "{3} * max({0}, {1})",
                                                    "0 if abs({0} - 2) + abs({1} - 3) <= abs({2}) + 4 else {4}"};
  std::array<std::string, 2> halves{"0", "0"};
  for (std::size_t t = 0; t < terms.size(); ++t)
    halves[t % 2] +=
        fmt::format(fmt::runtime(kTerms.at(terms[t].kind)), terms[t].weight, terms[t].variable, terms[t].other);
  return fmt::format(fmt::runtime(kShapes.at(shape)), halves[0], halves[1], bound, factor,
                     maximise ? "-math.inf" : "math.inf");
}

std::string SpecimenSum::xcsp(int number, int variables, bool maximise) const {
  if (shape >= clause) return rule_xcsp(*this, number, variables);
  if (shape >= all_differ) return global_xcsp(*this, number, maximise);
  constexpr std::array<const char*, kinds> kTerms{"add({3},mul({0},x{1}))", "add(mul({0},eq(x{1},{2})),{3})",
                                                  "add({3},if(eq(x{1},x{2}),{0},0))"};
  constexpr std::array<const char*, shapes> kShapes{"le(add({0},{1}),{2})",
                                                    "ge(add({0},{1}),{2})",
                                                    "eq(add({0},{1}),{2})",
                                                    "if(gt(add({0},{1}),{2}),{3},0)",
                                                    "mul({3},abs(sub(add({0},{1}),{2})))",
                                                    "mul({3},pow(sub(add({0},{1}),{2}),2))",
                                                    "mul({3},max(0,sub(add({0},{1}),{2})))",
                                                    "mul({3},max({0},{1}))",
                                                    "le(add(abs(sub({0},2)),abs(sub({1},3))),add(abs({2}),4))"};
  std::array<std::string, 2> halves{"0", "0"};
  std::vector<bool> used(variables);
  used[0] = terms.empty();
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const auto& [kind, weight, variable, other] = terms[t];
    halves[t % 2] = fmt::format(fmt::runtime(kTerms.at(kind)), weight, variable, other, halves[t % 2]);
    used[variable] = used[kind == agrees ? other : variable] = true;
  }
  std::string scope;
  std::string parameters;
  for (int v = 0; v < variables; ++v) {
    scope += used[v] ? fmt::format(" x{}", v) : "";
    parameters += used[v] ? fmt::format(" int x{}", v) : "";
  }
  return fmt::format(
      "\n<{0}s><{0} "
      "name='f{1}'><parameters>{2}</parameters><expression><functional>{3}</functional></expression></{0}></{0}s>"
      "<constraints><constraint name='s{1}' reference='f{1}' scope='{4}'/></constraints>",
      shape <= exactly || shape == near_halves ? "predicate" : "function", number, parameters,
      fmt::format(fmt::runtime(kShapes.at(shape)), halves[0], halves[1], bound, factor), scope);
}

}  // namespace mva::core::test
