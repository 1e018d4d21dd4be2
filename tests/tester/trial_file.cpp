#include <fmt/format.h>

#include "base/text.hpp"
#include "formats/yaml.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

constexpr std::pair<const char*, Choices Trial::*> kSections[]{
    {"options", &Trial::options}, {"thresholds", &Trial::thresholds}, {"conditions", &Trial::conditions}};

/// The number in a name such as x3.
int number_of(const YamlNode& name) {
  return std::stoi(name.text.substr(1));
}

const YamlNode& field(const YamlNode& node, const char* key) {
  return node.at(key, "a trial");
}

Specimen::Table table_of(const YamlNode& constraint, const Specimen& specimen) {
  Specimen::Table table;
  std::size_t entries = 1;
  for (const YamlNode* name : field(constraint, "variables").items)
    entries *= specimen.sizes.at(table.scope.emplace_back(number_of(*name)));
  table.costs.resize(entries);
  for (const auto& [cost, tuples] : field(constraint, "values").entries) {
    for (const std::string_view tuple : split(tuples->text, '|')) {
      std::size_t index = 0;
      auto variable = table.scope.begin();
      for (const std::string_view value : split_words(tuple))
        index = index * specimen.sizes[*variable++] + parse_integer(value).value();
      table.costs.at(index) = specimen.read(cost->text).value();
    }
  }
  return table;
}

}  // namespace

std::string Trial::to_file(const std::string& fault) const {
  std::string text =
      fmt::format("# When this was found: {}\nx-trial:\n  decimals: {}\n", printable(fault), specimen.decimals);
  for (const auto& [name, choices] : kSections) {
    std::vector<std::string> pairs;
    for (const auto& [key, value] : this->*choices)
      pairs.push_back((key.find(':') == std::string::npos ? key : json_string(key)) + ": " + value);
    text += fmt::format("  {}: {{{}}}\n", name, join(pairs, ", "));
  }
  if (!specimen.sums.empty()) text += "  sums:\n";
  for (const SpecimenSum& sum : specimen.sums) text += fmt::format("    - [{}]\n", fmt::join(sum.numbers(), ", "));
  return text + specimen.yaml();
}

Trial Trial::from_file(const std::string& path) {
  const Source source = Source::read(path, [](const std::string& /*warning*/) {});
  const YamlDocument document(source);
  const YamlNode& root = document.root();
  Trial trial;
  for (const auto& [name, choices] : kSections) {
    for (const auto& [key, value] : field(field(root, "x-trial"), name).entries)
      (trial.*choices)[key->text] = value->text;
  }
  Specimen& specimen = trial.specimen;
  specimen.decimals = std::stoi(field(field(root, "x-trial"), "decimals").text);
  specimen.maximise = field(root, "objective").text == "max";
  if (const YamlNode* bound = root.find("upper_bound")) specimen.upper_bound = specimen.read(bound->text).value();
  specimen.agents = count(field(root, "agents").items);
  for (const auto& variable : field(root, "variables").entries) {
    specimen.sizes.push_back(number_of(field(*variable.value, "domain")));
    specimen.owners.push_back(number_of(field(*variable.value, "agent")));
  }
  for (const auto& constraint : field(root, "constraints").entries) {
    if (constraint.value->find("values") != nullptr) specimen.tables.push_back(table_of(*constraint.value, specimen));
  }
  const YamlNode* sums = field(root, "x-trial").find("sums");
  for (const YamlNode* sum : sums != nullptr ? sums->items : std::vector<const YamlNode*>()) {
    std::vector<int> numbers;
    for (const YamlNode* number : sum->items) numbers.push_back(std::stoi(number->text));
    specimen.sums.push_back(SpecimenSum::of(numbers));
  }
  return trial;
}

}  // namespace mva::core::test
