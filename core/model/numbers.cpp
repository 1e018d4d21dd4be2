#include "model/numbers.hpp"

#include "base/text.hpp"

namespace mva::core {

void Numberer::start_from(const Problem& problem) {
  for (std::size_t v = 0; v < problem.numbers.size(); ++v) {
    for (Value value = 0; problem.numbers[v] && value < count(*problem.numbers[v]); ++value) {
      const Number number = (*problem.numbers[v])[value];
      if (number >= kFirstOther) others_.emplace((*problem.variables[v].domain)[value].json(), number);
      next_other_ = std::max(next_other_, number + 1);
    }
  }
}

const Numberer::Entry& Numberer::of(const Domain& domain) {
  Entry& entry = domains_[domain];
  if (entry.numbers) return entry;
  std::vector<Number> numbers;
  numbers.reserve(domain->size());
  for (const Label& label : *domain) {
    const auto whole = label.kind == Label::Kind::number    ? parse_integer(label.text)
                       : label.kind == Label::Kind::boolean ? std::optional<Number>(label.text == "true")
                                                            : std::nullopt;
    if (whole && *whole >= -kLargestNumber && *whole <= kLargestNumber) {
      numbers.push_back(*whole);
      continue;
    }
    entry.whole = false;
    entry.exact = entry.exact && label.kind == Label::Kind::text;
    numbers.push_back(others_.try_emplace(label.json(), next_other_).first->second);
    next_other_ = std::max(next_other_, numbers.back() + 1);
  }
  entry.numbers = std::make_shared<const std::vector<Number>>(std::move(numbers));
  return entry;
}

std::optional<Number> Numberer::of_text(const std::string& text) const {
  const auto found = others_.find(json_string(text));
  return found == others_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace mva::core
