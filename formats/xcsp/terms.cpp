#include "formats/xcsp/terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "formats/structure.hpp"
#include "formats/xcsp/formula.hpp"

namespace mva::core::xcsp {

std::optional<std::int64_t> code_of(std::string_view number) {
  if (const auto integer = parse_integer(number)) return integer;
  const auto real = parse_real(number);
  if (!real || !(std::abs(*real) < 1e15)) return std::nullopt;
  return *real == std::floor(*real) ? static_cast<std::int64_t>(*real) : std::bit_cast<std::int64_t>(*real);
}

Integers::Integers(std::vector<std::int64_t> values, Place place, const std::unordered_set<std::int64_t>& fractions)
    : values_(std::move(values)), whole_(fractions.empty()) {
  std::vector<Label> labels;
  labels.reserve(values_.size());
  for (const std::int64_t value : values_)
    labels.push_back(fractions.contains(value)
                         ? Label{Label::Kind::number, python::Object::of(std::bit_cast<double>(value)).str()}
                         : Label::of(value));
  domain_ = ProblemBuilder::make_domain(std::move(labels), place);
  if (std::adjacent_find(values_.begin(), values_.end(), [](auto a, auto b) { return a >= b || a != b - 1; }) ==
      values_.end())
    return;
  for (Value value = 0; value < count(values_); ++value) places_[values_[value]] = value;
}

void Integers::expect_whole(Place place) const {
  if (!whole_) place.fail("a variable with decimal values can only be in a relation; formulas take integers");
}

Value Integers::search(std::int64_t number) const {
  const auto found = places_.find(number);
  return found == places_.end() ? kNoValue : found->second;
}

void add_rule(ProblemBuilder& builder, const std::string& name, std::vector<Term> terms, Place place, Rule rule) {
  std::vector<int> scope;
  std::vector<int> sizes;
  for (Term& term : terms) {
    if (term.variable < 0) continue;
    term.integers->expect_whole(place);
    const auto position = static_cast<int>(std::find(scope.begin(), scope.end(), term.variable) - scope.begin());
    if (position == count(scope)) {
      scope.push_back(term.variable);
      sizes.push_back(count(term.integers->values()));
    }
    term.variable = position;
  }
  builder.add_function(
      name, std::move(scope), place,
      [&stop = builder.stop(), terms = std::move(terms), sizes, rule = std::move(rule)](std::span<Amount> entries) {
        std::vector<Value> tuple(sizes.size());
        std::vector<std::int64_t> numbers(terms.size());
        for (Amount& entry : entries) {
          stop.check();
          for (std::size_t i = 0; i < terms.size(); ++i)
            numbers[i] = terms[i].integers->values()[terms[i].variable < 0 ? 0 : tuple[terms[i].variable]];
          entry = rule(numbers);
          next_tuple(tuple, sizes);
        }
      });
}

void add_formula(ProblemBuilder& builder, const std::string& name, std::vector<Term> terms, Place place,
                 const std::shared_ptr<const Formula>& formula) {
  using python::Object;
  std::vector<int> scope;
  for (const Term& term : terms) {
    term.integers->expect_whole(place);
    if (term.variable >= 0) scope.push_back(term.variable);
  }
  sort_unique(scope);
  const auto trace = [&](python::Tracer& tracer) {
    std::vector<Object> numbers;
    for (const Term& term : terms) {
      std::vector<Object> values;
      for (const std::int64_t value : term.integers->values()) values.push_back(Object::of(value));
      numbers.push_back(term.variable < 0 ? values[0] : tracer.variable(term.variable, std::move(values)));
    }
    return formula->trace(tracer, numbers);
  };
  const auto amount_of = [](const Object& cost) {
    return cost.is_whole() ? Amount{cost.integer} : std::isinf(cost.real) ? Amount::forbidden() : Amount::of(cost.real);
  };
  const auto as_written = [&] {
    core::Formula written;
    std::tie(written.language, written.text) = std::pair(core::Formula::Language::xcsp, formula->text());
    for (const Term& term : terms) {
      written.inputs.push_back({formula->parameters()[written.inputs.size()], term.variable});
      if (term.variable < 0) written.inputs.back().literals = {std::to_string(term.integers->values()[0])};
    }
    return written;
  };
  const auto two_costs = [&] {
    std::vector<Quantity> arguments;
    for (const auto& [variable, integers] : terms) {
      if (variable >= 0 && !builder.numbers_of(variable).whole) throw NoClauses();
      arguments.push_back(variable < 0 ? Quantity::number(integers->values()[0]) : Quantity::variable(variable));
    }
    return formula->two_costs(arguments);
  };
  if (add_clauses(builder, name, place, scope, formula->compares_order(), two_costs, as_written)) return;
  try {
    if (add_structure(builder, {name, place, std::move(scope), formula->text(), trace, amount_of, as_written})) return;
  } catch (const python::Error& error) {
    place.fail(fmt::format("in {}: {}", quote(name), error.what()));
  }
  add_rule(builder, name, std::move(terms), place,
           [formula](std::span<const std::int64_t> numbers) { return formula->cost(numbers); });
}

python::Object traced_require(python::Tracer& tracer, const python::Object& holds) {
  return tracer.select(holds, python::Object::of(0), python::Object::of(HUGE_VAL));
}

}  // namespace mva::core::xcsp
