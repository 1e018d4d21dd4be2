#include "formats/pydcop/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

/// The type that YAML 1.1, which pyDCOP reads, gives a bare word.
Label label_of(std::string_view text) {
  if (const auto truth = parse_boolean(text)) return {Label::Kind::boolean, *truth ? "true" : "false"};
  if (const auto integer = parse_integer(text)) return Label::of(*integer);
  if (const auto real = parse_real(text); real && std::isfinite(*real))
    return {Label::Kind::number, python::Object::of(*real).str()};
  return {Label::Kind::text, std::string(text)};
}

Label label_of(const YamlNode& node) {
  const std::string& text = node.as_text("a value of a domain");
  if (node.quoted) return {Label::Kind::text, text};
  if (const auto integer = parse_integer(text);
      integer && std::abs(static_cast<double>(*integer)) > 7 && text[text[0] == '-' ? 1 : 0] == '0') {
    node.place.fail(
        fmt::format("{} could be octal, decimal or text; drop the leading zero or put it in quotes", quote(text)));
  }
  return label_of(text);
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
  if (!labels) {
    if (node.kind == YamlNode::Kind::scalar)
      node.place.fail("the values of a domain must be a list, such as [a, b] or [1 .. 10]");
    builder.reserve_values(count(items), 0, node.place);
    labels.emplace();
    for (const YamlNode* item : items) {
      if (labels->emplace_back(label_of(*item)).kind == Label::Kind::number && !parse_integer(item->text))
        reals_.push_back(item->text);
    }
  }
  domain_ = ProblemBuilder::make_domain(std::move(*labels), node.place);
  for (const Label& label : *domain_) {
    places_.emplace(label.text, count(places_));
    if (label.kind == Label::Kind::text) most_words_ = std::max(most_words_, split_words(label.text).size());
  }
}

python::Object Values::object(Value value) const {
  const Label& label = (*domain_)[value];
  if (label.kind == Label::Kind::text) return python::Object::of(label.text);
  if (label.kind == Label::Kind::boolean) return python::Object::of(label.text == "true");
  if (const auto integer = parse_integer(label.text)) return python::Object::of(*integer);
  return python::Object::of(*parse_real(label.text));
}

std::optional<Value> Values::find(std::string_view text) const {
  auto found = places_.find(text);
  if (found == places_.end()) found = places_.find(label_of(text).text);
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
