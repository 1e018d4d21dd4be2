#include "formats/xcsp/terms.hpp"

#include <algorithm>

namespace mva::core::xcsp {

Integers::Integers(std::vector<std::int64_t> values, Place place) : values_(std::move(values)) {
  std::vector<Label> labels;
  labels.reserve(values_.size());
  for (const std::int64_t value : values_) labels.push_back(Label::of(value));
  domain_ = ProblemBuilder::make_domain(std::move(labels), place);
  if (std::adjacent_find(values_.begin(), values_.end(), [](auto a, auto b) { return a >= b || a != b - 1; }) ==
      values_.end())
    return;
  for (Value value = 0; value < count(values_); ++value) places_[values_[value]] = value;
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

}  // namespace mva::core::xcsp
