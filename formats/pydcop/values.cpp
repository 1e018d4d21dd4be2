#include "formats/pydcop/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/pydcop/scalars.hpp"

namespace mva::core::pydcop {
namespace {

using python::Object;

/// Results keep the spelling of a number that only YAML takes for one, like 9:00.
Label label_of(const Object& object, std::string_view written) {
  if (object.type == Object::Type::boolean) return {Label::Kind::boolean, object.truth() ? "true" : "false"};
  if (object.is_number() && parse_real(written) == object.as_real() && std::isfinite(object.as_real()))
    return {Label::Kind::number, object.str()};
  return {Label::Kind::text, object.is_number() ? std::string(written) : object.str()};
}

std::optional<std::vector<Label>> range_of(const YamlNode& node, ProblemBuilder& builder) {
  const std::size_t dots = node.text.find("..");
  if (dots == std::string::npos) return std::nullopt;
  const auto low = parse_integer(node.text.substr(0, dots));
  const auto high = parse_integer(node.text.substr(dots + 2));
  if (!low || !high) node.place.fail(fmt::format("{} is not a range of integers such as [1 .. 10]", quote(node.text)));
  std::vector<Label> labels;
  if (*high < *low) return labels;
  const std::uint64_t steps = static_cast<std::uint64_t>(*high) - static_cast<std::uint64_t>(*low);
  builder.reserve_values(static_cast<double>(steps) + 1, 0, node.place);
  for (std::uint64_t step = 0; step <= steps; ++step)
    labels.push_back(Label::of(*low + static_cast<std::int64_t>(step)));
  return labels;
}

}  // namespace

Values::Values(const YamlNode& node, ProblemBuilder& builder) {
  const std::vector<const YamlNode*> items = node.as_list("the values of a domain");
  auto labels = items.size() == 1 ? range_of(*items[0], builder) : std::nullopt;
  if (labels && !labels->empty()) first_ = *parse_integer(labels->front().text);
  if (!labels) {
    if (node.kind == YamlNode::Kind::scalar)
      node.place.fail("the values of a domain must be a list, such as [a, b] or [1 .. 10]");
    builder.reserve_values(count(items), 0, node.place);
    labels.emplace();
    for (const YamlNode* item : items) {
      const Object& object = objects_.emplace_back(object_of(*item, builder));
      object.freeze(Object::kForGood);
      labels->push_back(label_of(object, item->text));
      if (object.type == Object::Type::real) reals_.push_back(item->text);
    }
  }
  domain_ = ProblemBuilder::make_domain(std::move(*labels), node.place);
  const auto is_its_label = [&](const Object& object) {
    return object.type == Object::Type::text || (*domain_)[&object - objects_.data()].kind != Label::Kind::text;
  };
  if (!std::ranges::all_of(objects_, is_its_label))
    std::ranges::transform(objects_, std::back_inserter(literals_), &Object::repr);
  for (const Label& label : *domain_) {
    places_.emplace(label.text, count(places_));
    if (label.kind == Label::Kind::text) most_words_ = std::max(most_words_, split_words(label.text).size());
  }
  // pyDCOP's tuples name a value as Python prints it.
  for (Value value = 0; value < count(objects_); ++value) {
    if (objects_[value].is_number()) printed_.emplace(objects_[value].str(), value);
  }
}

Values::Values(const TotalRange& range, ProblemBuilder& builder, Place place) : first_(range.least) {
  builder.reserve_values(static_cast<double>(range.steps) + 1, 0, place);
  const auto unit = static_cast<double>(power_of_ten(range.decimals));
  std::vector<Label> labels;
  for (Cost amount = 0; amount <= range.steps; ++amount) {
    const std::int64_t units = range.least + range.step * amount;
    if (range.decimals > 0 || range.step > 1)
      objects_.push_back(range.decimals > 0 ? Object::of(static_cast<double>(units) / unit) : Object::of(units));
    labels.push_back(range.decimals > 0 ? Label{Label::Kind::number, objects_.back().str()} : Label::of(units));
  }
  domain_ = std::make_shared<const std::vector<Label>>(std::move(labels));
}

python::Object Values::object(Value value) const {
  return objects_.empty() ? Object::of(first_ + value) : objects_[value];
}

std::optional<Value> Values::find(std::string_view text) const {
  auto found = places_.find(text);
  if (found == places_.end()) {
    // In a tuple, 07 and 1e-05 are no YAML, but they can only mean these numbers.
    const auto integer = parse_integer(text);
    const auto real = parse_real(text);
    const std::string name = (integer ? Object::of(*integer) : real ? Object::of(*real) : bare_word(text)).str();
    if (const auto number = printed_.find(name); number != printed_.end()) return number->second;
    found = places_.find(name);
  }
  if (found == places_.end() && text.size() >= 2 && text.front() == text.back() && (text[0] == '\'' || text[0] == '"'))
    found = places_.find(text.substr(1, text.size() - 2));
  return found == places_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Value> Values::take(std::span<const std::string_view>& words) const {
  for (std::size_t length = std::min(most_words_, words.size()); length > 0; --length) {
    if (const auto value = find({words[0].begin(), words[length - 1].end()})) {
      words = words.subspan(length);
      return value;
    }
  }
  return std::nullopt;
}

}  // namespace mva::core::pydcop
