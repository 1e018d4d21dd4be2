#include "formats/changes/entries.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/readers.hpp"

namespace mva::core::pydcop {

Documents::Documents(std::vector<Source> own_sources, const Stop& stop) : sources(std::move(own_sources)) {
  for (const Source& source : sources) add_document(all, source, stop);
}

std::string name_of_fix(const std::string& variable) {
  return "fix " + variable;
}

const YamlNode& fixing(const YamlNode& variable, const YamlNode& value, Nodes& nodes) {
  YamlNode& constraint = nodes.map(value.place);
  YamlNode& values = nodes.map(value.place);
  nodes.set(values, "0", value);
  nodes.set(constraint, "type", nodes.scalar("extensional", value.place));
  nodes.set(constraint, "variables", variable);
  nodes.set(constraint, "values", values);
  return constraint;
}

void Entries::add(const YamlDocument& document, const std::shared_ptr<const void>& owner) {
  if (start_.file.empty()) start_ = document.root().place;
  for (const auto& [key, value] : document.root().entries) {
    const auto section = static_cast<Section>(std::ranges::find(kSectionNames, key->text) - kSectionNames.begin());
    if (section >= Section::fix) others.push_back({key, value, owner});
    if (section >= Section::fix) continue;
    sections_[static_cast<int>(section)].reserve(value->entries.size());
    for (const YamlNode::Entry& entry : value->entries) set(section, *entry.key, *entry.value, owner), commit();
    static const YamlNode nothing;
    const bool lists_parties = section == Section::parties && value->kind != YamlNode::Kind::map;
    for (const YamlNode* name : lists_parties ? value->as_list("'parties'") : std::vector<const YamlNode*>())
      set(section, *name, nothing, owner), commit();
  }
}

const YamlNode* Entries::find(Section section, const std::string& name) const {
  const auto found = (*this)[section].find(name);
  return found == (*this)[section].end() ? nullptr : found->second.value;
}

std::vector<const Entries::Entry*> Entries::in_order(Section section) const {
  std::vector<const Entry*> all;
  for (const auto& [name, entry] : (*this)[section]) all.push_back(&entry);
  std::ranges::sort(all, {}, &Entry::order);
  return all;
}

YamlNode& Entries::as_file(Nodes& nodes) const {
  YamlNode& root = nodes.map(start_);
  for (const Entry& entry : others) nodes.set(root, entry.key->text, *entry.value);
  for (int section = 0; section < static_cast<int>(Section::fix); ++section) {
    if (sections_[section].empty()) continue;
    YamlNode& map = nodes.map(start_);
    for (const Entry* entry : in_order(static_cast<Section>(section)))
      map.entries.push_back({entry->key, entry->value});
    nodes.set(root, kSectionNames[section], map);
  }
  return root;
}

void Entries::set(Section section, const YamlNode& key, const YamlNode& value, std::shared_ptr<const void> owner) {
  Entry& entry = sections_[static_cast<int>(section)][key.text];
  const std::int64_t order = entry.value != nullptr ? entry.order : next_order_++;
  edited_.push_back({section, key.text, std::exchange(entry, {&key, &value, std::move(owner), order})});
}

void Entries::erase(Section section, const std::string& name) {
  if (auto taken = sections_[static_cast<int>(section)].extract(name))
    edited_.push_back({section, std::move(taken.key()), std::move(taken.mapped())});
}

void Entries::roll_back() {
  for (; !edited_.empty(); edited_.pop_back()) {
    auto& [section, name, entry] = edited_.back();
    Map& map = sections_[static_cast<int>(section)];
    entry.value != nullptr ? static_cast<void>(map[name] = std::move(entry)) : static_cast<void>(map.erase(name));
  }
}

void Entries::remove_variable(const std::string& name) {
  erase(Section::variables, name);
  erase(Section::constraints, name_of_fix(name));
}

void Entries::set_external(const YamlNode::Entry& given, const Change& change) {
  if (given.value->kind == YamlNode::Kind::map)
    return set(Section::external_variables, *given.key, *given.value, change.nodes);
  const YamlNode* known = find(Section::external_variables, given.key->text);
  if (known == nullptr) {
    std::vector<std::string> names;
    for (const Entry* entry : in_order(Section::external_variables)) names.push_back(entry->key->text);
    change.place.fail(unknown("external variable", given.key->text, names));
  }
  YamlNode& entry = change.nodes->copy_all(*known);
  change.nodes->set(entry, "initial_value", *given.value);
  set(Section::external_variables, *given.key, entry, change.nodes);
}

/// A variable that is given anew keeps its domain and its agent, unless it names others.
void Entries::set_variable(const YamlNode::Entry& given, const Change& change) {
  given.value->as_map("variable " + quote(given.key->text));
  const YamlNode* known = find(Section::variables, given.key->text);
  YamlNode* whole = nullptr;
  for (const char* key : {"domain", "agent"}) {
    if (known == nullptr || given.value->find(key) != nullptr || known->find(key) == nullptr) continue;
    if (whole == nullptr) whole = &change.nodes->copy(*given.value), whole->kind = YamlNode::Kind::map;
    change.nodes->set(*whole, key, change.nodes->copy_all(*known->find(key)));
  }
  set(Section::variables, *given.key, whole != nullptr ? *whole : *given.value, change.nodes);
}

void Entries::take(const Change& change, const std::function<bool(Section, const std::string&)>& has_elsewhere) {
  const auto expect = [&](Section section, const YamlNode& name) {
    if (find(section, name.text) != nullptr || has_elsewhere(section, name.text)) return;
    std::vector<std::string> names;
    for (const Entry* entry : in_order(section)) names.push_back(entry->key->text);
    change.place.fail(unknown(section == Section::variables ? "variable" : "constraint", name.text, names));
  };
  for (const YamlNode* name : change.removed_constraints) expect(Section::constraints, *name);
  for (const YamlNode* name : change.removed_variables) expect(Section::variables, *name);
  for (const YamlNode* name : change.removed_constraints) erase(Section::constraints, name->text);
  for (const YamlNode* name : change.removed_variables) remove_variable(name->text);
  for (const Section section : {Section::parties, Section::domains, Section::constraints, Section::contributions}) {
    for (const auto& [key, value] : change[section]) set(section, *key, *value, change.nodes);
  }
  for (const YamlNode::Entry& entry : change[Section::variables]) set_variable(entry, change);
  for (const YamlNode::Entry& entry : change[Section::external_variables]) set_external(entry, change);
  for (const auto& [variable, value] : change[Section::fix]) {
    expect(Section::variables, *variable);
    const YamlNode& name = change.nodes->scalar(name_of_fix(variable->text), change.place);
    if (value->kind == YamlNode::Kind::null) {
      erase(Section::constraints, name.text);
    } else if (trim(value->as_text("the value that " + quote(variable->text) + " is fixed at")).empty() ||
               value->text.find('|') != std::string::npos) {
      change.place.fail(fmt::format("{} cannot be fixed at {}", quote(variable->text), quote(value->text)));
    } else {
      set(Section::constraints, name, fixing(*variable, *value, *change.nodes), change.nodes);
    }
  }
}

void Entries::release(const std::unordered_set<std::string>& gone, const std::unordered_set<std::string>& with_agents,
                      const NameTest& is_variable, const Change& change) {
  if (gone.empty()) return;
  const std::unordered_set<std::string_view> words(gone.begin(), gone.end());
  const NameTest goes = [&](const std::string& name) { return with_agents.contains(name); };
  for (const Section section : {Section::constraints, Section::variables}) {
    std::vector<Entry> readers;
    for (const auto& [name, entry] : (*this)[section]) {
      bool mentions = false;
      for_each_word(*entry.value, [&](std::string_view word) { mentions = mentions || words.contains(word); });
      if (mentions) readers.push_back(entry);
    }
    std::ranges::sort(readers, {}, &Entry::order);
    for (const Entry& entry : readers) {
      std::vector<std::string> names = names_read(*entry.value);
      std::erase_if(names, std::not_fn(is_variable));
      const bool is_given = entry.owner == change.nodes;
      if (!is_given && section == Section::constraints && !names.empty() && std::ranges::all_of(names, goes)) {
        erase(section, entry.key->text);
        continue;
      }
      if (!is_given && std::ranges::any_of(names, goes)) {
        const YamlNode& rest = without_terms(*entry.value, is_variable, goes, *change.nodes);
        set(section, change.nodes->copy(*entry.key), rest, change.nodes);
        names = names_read(rest);
      }
      const auto read = std::ranges::find_if(names, [&](const std::string& name) { return gone.contains(name); });
      if (read != names.end())
        change.place.fail(fmt::format("{} still reads {}, which is removed; replace or remove it in the same change",
                                      quote(entry.key->text), quote(*read)));
    }
  }
}

}  // namespace mva::core::pydcop
