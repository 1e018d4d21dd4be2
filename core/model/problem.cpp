#include "model/problem.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "model/splice.hpp"

namespace mva::core {

std::string Label::json() const {
  return kind == Kind::text ? json_string(text) : text;
}

Domain counting_domain(int size) {
  std::vector<Label> labels;
  labels.reserve(size);
  for (int value = 0; value < size; ++value) labels.push_back(Label::of(value));
  return std::make_shared<const std::vector<Label>>(std::move(labels));
}

void Origins::note(std::size_t function, std::string_view file, int line) {
  auto known = std::find(files_.rbegin(), files_.rend(), file);
  if (known == files_.rend()) files_.emplace_back(file), known = files_.rbegin();
  places_.resize(function);
  places_.emplace_back(files_.rend() - known - 1, line);
}

void Origins::drop(const std::vector<bool>& dropped) {
  erase_at(places_, dropped);
}

void Origins::append(std::size_t functions, const Origins& other) {
  for (const auto& [file, line] : other.places_) note(functions++, other.files_[file], line);
}

std::string Origins::of(std::size_t function) const {
  const auto [file, line] = function < places_.size() ? places_[function] : std::pair(0, 0);
  return files_[file].empty() || line == 0 ? files_[file] : files_[file] + ":" + std::to_string(line);
}

std::vector<int> Problem::domain_sizes() const {
  std::vector<int> sizes;
  sizes.reserve(variables.size());
  for (const Variable& variable : variables) sizes.push_back(variable.size());
  return sizes;
}

Cost Problem::dearest_total() const {
  Cost total = 0;
  for (const Function& function : functions) {
    Cost dearest = 0;
    for (const Cost cost : function.costs()) dearest = std::max(dearest, cost < kForbidden ? cost : 0);
    total += dearest;
  }
  return total;
}

Cost Problem::price(std::span<const Value> values) const {
  const Valuation valuation(values, totals, numbers);
  Cost total = 0;
  for (const Function& function : functions) total = add(total, function.at(valuation));
  return total < scale.limit ? total : kForbidden;
}

bool derive_missing(const CostTable& table, std::span<Value> values, int settable) {
  int missing = -1;
  for (int i = 0; i < table.arity(); ++i) {
    if (values[table.scope[i]] != kNoValue) continue;
    if (missing >= 0 || table.scope[i] >= settable) return false;
    missing = i;
  }
  if (missing < 0) return false;
  Value& value = values[table.scope[missing]];
  Value only = kNoValue;
  for (value = 0; value < table.sizes[missing]; ++value) {
    if (table.at(values) < kForbidden && std::exchange(only, value) != kNoValue) return (value = kNoValue, false);
  }
  value = std::max(only, 0);
  return true;
}

}  // namespace mva::core
