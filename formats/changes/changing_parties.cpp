#include "formats/changes/changing_parties.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/pydcop/agreement.hpp"
#include "formats/pydcop/parties.hpp"

namespace mva::core::pydcop {
namespace {

void add_constraint(YamlNode& file, const std::string& name, const YamlNode& constraint, Nodes& nodes) {
  const YamlNode* known = file.find("constraints");
  YamlNode& all = known != nullptr ? const_cast<YamlNode&>(*known) : nodes.map(file.place);  // as_file() has made it
  all.entries.push_back({&nodes.scalar(name, file.place), &constraint});
  nodes.set(file, "constraints", all);
}

void leave_out(const Absence& absence, const Agreement& whole, YamlNode& file, Nodes& nodes) {
  const Place place = file.place;
  YamlNode& parties = nodes.copy(*file.find("parties"));
  std::erase_if(parties.entries,
                [&](const auto& entry) { return !absence.is_present[whole.number_of(entry.key->text, {})]; });
  nodes.set(file, "parties", parties);
  if (parties.entries.size() == 1) nodes.set(file, "mask_totals", nodes.scalar("false", place));
  if (!whole.variables.variables.empty()) nodes.set(file, "variables", nodes.copy(*file.find("variables")));
  for (int v = 0; v < count(whole.variables.variables); ++v) {
    auto& [name, entry] = const_cast<YamlNode&>(*file.find("variables")).entries[v];
    if (!absence.public_values[v].empty())
      add_constraint(file, "reserved " + name->text,
                     fixing(*name, nodes.scalar(absence.public_values[v], place), nodes), nodes);
    if (absence.is_present[whole.variables.variables[v].owner]) continue;
    YamlNode& own = nodes.copy(*entry);
    nodes.set(own, "agent", *parties.entries[0].key);
    entry = &own;
  }
  for (std::size_t total = 0; total < absence.totals.size(); ++total) {
    const std::string& name = whole.totals[total].name;
    YamlNode& constraint = nodes.map(place);
    nodes.set(constraint, "type", nodes.scalar("intention", place));
    nodes.set(constraint, "function",
              nodes.scalar(fmt::format("0 if {} == {} else float('inf')", name, absence.totals[total]), place));
    add_constraint(file, "reserved " + name, constraint, nodes);
  }
}

}  // namespace

/// What a reading needs for as long as it lasts.
struct ChangingParties::Files {
  explicit Files(ChangingParties own) : entries(std::move(own)) {}
  ChangingParties entries;
  Nodes nodes;
  std::deque<YamlDocument> documents;
};

ChangingParties::ChangingParties(const std::shared_ptr<const Documents>& documents, const Warn& warn, bool has_own) {
  std::vector<const YamlDocument*> agreed;
  std::vector<const YamlNode*> names;
  for (const YamlDocument& document : documents->all) {
    const YamlNode* name = document.root().find("party");
    name != nullptr ? names.push_back(name) : agreed.push_back(&document);
    (name != nullptr ? parties_[name->as_text("'party'")] : agreement_).add(document, documents);
  }
  if (has_own) own_ = names.at(0)->text;
  const AgreementFiles files(agreed, has_own ? std::span<const YamlNode* const>() : names, warn, Stop());
  for (const DeclaredTotal& total : files.agreement.totals) totals_.insert(total.name);
  for (const auto& family : files.families) totals_.insert(family.first);

  // From here on, only `parties` and each variable's `agent` say who there is, and who owns what.
  const auto nodes = std::make_shared<Nodes>();
  std::erase_if(agreement_.others, [](const Entries::Entry& entry) {
    const std::string& key = entry.key->text;
    return key == "agents" || key == "hosting_costs" || key.starts_with("distribution");
  });
  for (const Agreement::Member& member : files.agreement.parties) {
    if (agreement_.find(Section::parties, member.name) == nullptr)
      agreement_.set(Section::parties, nodes->scalar(member.name, member.place), nodes->map(member.place), nodes);
  }
  for (const Variable& variable : files.agreement.variables.variables) {
    const Entries::Entry entry = agreement_[Section::variables].at(variable.name);
    YamlNode& own = nodes->copy_all(*entry.value);
    nodes->set(own, "agent", nodes->scalar(files.agreement.parties[variable.owner].name, own.place));
    agreement_.set(Section::variables, nodes->copy(*entry.key), own, nodes);
  }
  agreement_.commit();
  documents_ = documents;
}

bool ChangingParties::is_public(const std::string& name) const {
  return agreement_.find(Section::variables, name) != nullptr || totals_.contains(name);
}

std::string ChangingParties::scope_of(Section section, const YamlNode*& name, const Change& change) const {
  if (change.party != nullptr) return change.party->text;
  if (change.is_agreed || section == Section::parties) return "";
  if (!own_.empty()) {
    const bool is_agreed = agreement_.find(section, name->text) != nullptr;
    return is_agreed && parties_.at(own_).find(section, name->text) == nullptr ? "" : own_;
  }
  const bool is_known = agreement_.find(section == Section::fix ? Section::variables : section, name->text) != nullptr;
  for (const auto& [party, entry] : agreement_[Section::parties]) {
    if (is_known || !name->text.starts_with(party + ".")) continue;
    name = &change.nodes->scalar(name->text.substr(party.size() + 1), name->place);
    return party;
  }
  return "";
}

std::map<std::string, Change> ChangingParties::divide(const Change& change) const {
  std::map<std::string, Change> parts;
  const auto part_for = [&](Section section, const YamlNode*& name) -> Change& {
    const std::string scope = section == Section::parties ? "" : scope_of(section, name, change);
    if (scope.empty() && section == Section::contributions)
      change.place.fail("contributions are a party's; say whose, as in \"party\": \"ann\"");
    return parts.try_emplace(scope, Change{change.nodes, change.place}).first->second;
  };
  for (int section = 0; section < count(kSectionNames); ++section) {
    for (YamlNode::Entry entry : change.entries[section]) {
      Change& part = part_for(static_cast<Section>(section), entry.key);
      part.entries[section].push_back(entry);
    }
  }
  for (const auto& [section, list] : {std::pair(Section::constraints, &Change::removed_constraints),
                                      std::pair(Section::variables, &Change::removed_variables)}) {
    for (const YamlNode* name : change.*list) {
      Change& part = part_for(section, name);
      (part.*list).push_back(name);
    }
  }
  return parts;
}

void ChangingParties::remove_parties(const Change& change, std::unordered_set<std::string>& gone) {
  for (const YamlNode* party : change.removed_agents) {
    if (party->text == own_) change.place.fail("a party cannot remove itself; the others do that, and it stops");
    if (agreement_.find(Section::parties, party->text) == nullptr) {
      std::vector<std::string> names;
      for (const Entries::Entry* entry : agreement_.in_order(Section::parties)) names.push_back(entry->key->text);
      change.place.fail(unknown("party", party->text, names));
    }
    for (const auto& [name, entry] : agreement_[Section::variables]) {
      if (entry.value->find("agent")->text == party->text) gone.insert(name);
    }
    agreement_.erase(Section::parties, party->text);
    parties_.erase(party->text);
  }
  for (const std::string& name : gone) agreement_.remove_variable(name);
}

void ChangingParties::apply(const Change& change) {
  if (!own_.empty() && change.party != nullptr && change.party->text != own_)
    change.place.fail(fmt::format("party {} cannot change the file of {}", quote(own_), quote(change.party->text)));
  std::unordered_set<std::string> with_agents;
  remove_parties(change, with_agents);
  std::map<std::string, Change> parts = divide(change);
  std::vector<const YamlNode*> joining = change.agents;
  if (change.party != nullptr) joining.push_back(change.party);
  for (const YamlNode* name : joining) {
    if (agreement_.find(Section::parties, name->text) == nullptr)
      agreement_.set(Section::parties, *name, change.nodes->map(change.place), change.nodes);
  }
  std::unordered_set<std::string> public_gone = with_agents;
  for (const auto& [scope, part] : parts) {
    Entries& entries = scope.empty() ? agreement_ : parties_[scope];
    if (!scope.empty() && entries.others.empty())
      entries.others.push_back(
          {&change.nodes->scalar("party", change.place), &change.nodes->scalar(scope, change.place), change.nodes});
    // A party may fix a public variable, as it may write any constraint on one.
    entries.take(part, [&, &own = part](Section section, const std::string& name) {
      return section == Section::variables && agreement_.find(section, name) != nullptr &&
             std::ranges::count(own.removed_variables, name, &YamlNode::text) == 0;
    });
    for (const YamlNode* name : scope.empty() ? part.removed_variables : std::vector<const YamlNode*>()) {
      if (!is_public(name->text)) public_gone.insert(name->text);
    }
  }
  const auto release = [&](const std::string& scope, Entries& entries) {
    std::unordered_set<std::string> gone = public_gone;
    for (const YamlNode* name :
         parts.contains(scope) ? parts.at(scope).removed_variables : std::vector<const YamlNode*>()) {
      if (entries.find(Section::variables, name->text) == nullptr) gone.insert(name->text);
    }
    for (const std::string& name : public_gone) entries.erase(Section::constraints, name_of_fix(name));
    const auto is_variable = [&](const std::string& name) {
      return gone.contains(name) || is_public(name) || entries.find(Section::variables, name) != nullptr;
    };
    entries.release(gone, with_agents, is_variable, change);
    entries.commit();
  };
  release("", agreement_);
  for (auto& [party, entries] : parties_) release(party, entries);
}

Problem ChangingParties::read_all(const Warn& warn, const Stop& stop, const ReadOptions& options) const {
  Nodes nodes;
  std::deque<YamlDocument> documents;
  std::vector<const YamlDocument*> pointers{&documents.emplace_back(agreement_.as_file(nodes))};
  for (const auto& [party, entries] : parties_) pointers.push_back(&documents.emplace_back(entries.as_file(nodes)));
  return read_all_parties(pointers, warn, stop, options);
}

Party ChangingParties::read_own(const Warn& warn, double memory, const Absence& absence) const {
  const auto files = std::make_shared<Files>(*this);
  const auto document_of = [&](const YamlNode& root) {
    return std::shared_ptr<const YamlDocument>(files, &files->documents.emplace_back(root));
  };
  OpenAgreement agreement(document_of(files->entries.agreement_.as_file(files->nodes)), warn);
  if (!absence.is_present.empty()) {
    YamlNode& file = files->entries.agreement_.as_file(files->nodes);
    leave_out(absence, *agreement.agreement(), file, files->nodes);
    agreement = OpenAgreement(document_of(file), warn);
  }
  return agreement.read_party(document_of(files->entries.parties_.at(own_).as_file(files->nodes)), warn, memory);
}

}  // namespace mva::core::pydcop
