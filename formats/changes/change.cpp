#include "formats/changes/change.hpp"

#include "base/text.hpp"

namespace mva::core {
namespace {

std::vector<const YamlNode*> names_in(const YamlNode& list, const std::string& key) {
  std::vector<const YamlNode*> names = list.as_list(quote(key));
  for (const YamlNode* name : names) {
    if (name->as_text("a name in " + quote(key)).empty()) name->place.fail("a name in " + quote(key) + " is empty");
  }
  return names;
}

void read_removals(const YamlNode& lists, Change& change) {
  for (const auto& [key, list] : lists.as_map("'remove'")) {
    auto* names = key->text == "constraints" ? &change.removed_constraints
                  : key->text == "variables" ? &change.removed_variables
                  : key->text == "agents"    ? &change.removed_agents
                                             : nullptr;
    if (names == nullptr) key->place.fail(unknown("key", key->text, {"constraints", "variables", "agents"}));
    *names = names_in(*list, key->text);
  }
}

}  // namespace

Change Change::parse(std::string_view json, Place place) {
  Change change{std::make_shared<Nodes>(), place};
  for (const auto& [key, value] : change.nodes->parse(json, place).entries) {
    const std::string& name = key->text;
    if (const auto* section = std::ranges::find(kSectionNames, name); section != kSectionNames.end()) {
      change.entries[section - kSectionNames.begin()] = value->as_map(quote(name));
    } else if (name == "remove") {
      read_removals(*value, change);
    } else if (name == "agents") {
      for (const YamlNode::Entry& agent : value->entries) change.agents.push_back(agent.key);
      if (value->kind != YamlNode::Kind::map) change.agents = names_in(*value, name);
    } else if (name == "party") {
      value->as_text("'party'");
      change.party = value;
    } else if (name == "agreement") {
      const std::optional<bool> on = parse_boolean(value->as_text("'agreement'"));
      if (!on) place.fail(quote(value->text) + " is neither true nor false");
      change.is_agreed = *on;
    } else {
      std::vector<std::string> known(kSectionNames.begin(), kSectionNames.end());
      known.insert(known.end(), {"remove", "agents", "party", "agreement"});
      place.fail(unknown("key", name, known));
    }
  }
  if (change.party != nullptr && change.is_agreed) place.fail("a change is to a party's file or to the agreement");
  return change;
}

}  // namespace mva::core
