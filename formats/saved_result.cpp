#include "formats/saved_result.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/json.hpp"

namespace mva::core {

SavedResult SavedResult::read(const std::string& path, const Warn& warn) {
  std::map<std::string, std::string> reals;
  const Json document = parse_json(Source::read(path, warn), &reals);
  const Place place{path};
  check_format(document, kResultFormat, place);
  if (!document.contains("assignment") || (!document["assignment"].is_object() && !document["assignment"].is_null()))
    place.fail("this is not a result: it has no \"assignment\"");
  SavedResult result{path, {}, !document["assignment"].is_null(), {}};
  if (const Json cost = document.value("cost", Json()); !cost.is_null()) {
    result.cost = cost.is_number_float() ? reals.at("cost") : label_of(cost, place).text;
    if (!Decimal::parse(*result.cost)) place.fail(fmt::format("{} is not a cost", quote(cost.dump())));
  }
  if (const Json changes = document.value("changes", Json()); changes.is_object()) {
    const Json read = changes.value("read", Json());
    const Json digest = changes.value("digest", Json());
    if (!read.is_number_unsigned() || !digest.is_string()) place.fail("its \"changes\" need \"read\" and \"digest\"");
    result.changes = {read.get<std::uint64_t>(), digest.get<std::string>()};
  }
  for (const auto& entry : document["assignment"].items())
    result.assignment[entry.key()] = label_of(entry.value(), place);
  return result;
}

bool SavedResult::states(Cost total, const CostScale& scale) const {
  const Decimal stated = Decimal::parse(cost.value()).value();
  // A script may have added the cost up in doubles, whose noise starts at the 16th digit.
  const int places = stated.digits.size() > 15 ? scale.decimals : kMostDecimals;
  // Earlier releases wrote the digits that are not sure, too.
  return stated.units(places) == Decimal::parse(scale.show(total))->units(places) ||
         stated.units(places) == Decimal::parse(scale.show_exactly(total))->units(places);
}

Value find_label(std::span<const Label> labels, const std::string& text) {
  auto found = std::ranges::find(labels, text, &Label::text);
  if (const auto number = found == labels.end() ? parse_real(text) : std::nullopt) {  // 1.0 for 1
    found = std::ranges::find_if(labels, [&](const Label& label) {
      return label.kind == Label::Kind::number && parse_real(label.text) == number;
    });
  }
  return found == labels.end() ? kNoValue : static_cast<Value>(found - labels.begin());
}

Value SavedResult::find_value(const Variable& variable) const {
  const auto given = assignment.find(variable.name);
  return variable.is_auxiliary() || given == assignment.end() ? kNoValue
                                                              : find_label(*variable.domain, given->second.text);
}

Value SavedResult::value_of(const Variable& variable) const {
  const Value value = find_value(variable);
  if (value != kNoValue || variable.is_auxiliary()) return value;
  const auto given = assignment.find(variable.name);
  if (given == assignment.end()) Place{file}.fail(fmt::format("it has no value for {}", quote(variable.name)));
  Place{file}.fail(fmt::format("{} is not in the domain of {}", quote(given->second.text), quote(variable.name)));
}

std::vector<Value> SavedResult::values_in(const Problem& problem) const {
  std::vector<Value> values;
  std::unordered_set<std::string_view> names;
  for (const Variable& variable : problem.variables) {
    values.push_back(value_of(variable));
    names.insert(variable.name);
  }
  for (const auto& entry : assignment) {
    if (!names.contains(entry.first))
      Place{file}.fail(fmt::format("the problem has no variable {}", quote(entry.first)));
  }
  return values;
}

}  // namespace mva::core
