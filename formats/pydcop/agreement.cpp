#include "formats/pydcop/agreement.hpp"

#include <fmt/core.h>

#include <cctype>

#include "base/random.hpp"
#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

constexpr int kMostTotals = 100'000;
constexpr int kLeastMaskingParties = 3;

std::uint64_t digest_of(const YamlNode& node, std::unordered_map<const YamlNode*, std::uint64_t>& known) {
  if (const auto found = known.find(&node); found != known.end()) return found->second;
  std::uint64_t digest = mix(stable_hash(node.text), static_cast<int>(node.kind));
  for (const YamlNode* item : node.items) digest = mix(digest, digest_of(*item, known));
  for (const auto& [key, value] : node.entries)
    digest = mix(mix(digest, stable_hash(key->text)), digest_of(*value, known));
  return known[&node] = digest;
}

void add_member(Agreement& agreement, const YamlNode& name, const YamlNode* details) {
  const std::string what = "party " + quote(name.as_text("a party's name"));
  if (name.text.empty()) name.place.fail("a party has no name");
  if (std::ranges::count(agreement.parties, name.text, &Agreement::Member::name) > 0)
    name.place.fail("duplicate " + what);
  Agreement::Member& member = agreement.parties.emplace_back(Agreement::Member{name.text, name.place});
  if (details == nullptr) return;
  for (const auto& [key, value] : details->as_map(what)) {
    if (key->text != "address" && key->text != "key" && key->text != "description")
      key->place.fail(unknown("key", key->text, {"address", "key", "description"}));
    if (key->text != "description")
      (key->text == "key" ? member.key : member.address) = value->as_text(quote(key->text));
  }
}

void read_members(const YamlNode& section, Agreement& agreement) {
  for (const auto& [name, details] : section.entries) add_member(agreement, *name, details);
  if (section.kind == YamlNode::Kind::map) return;
  for (const YamlNode* name : section.as_list("'parties'")) add_member(agreement, *name, nullptr);
}

/// `members` is null unless it is a family.
void add_totals(AgreementFiles& files, std::unordered_set<std::string>& names, const YamlNode& name,
                const YamlNode* members) {
  const std::string& text = name.as_text("a total's name");
  const auto is_in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  if (text.empty() || is_digit(text[0]) || !std::ranges::all_of(text, is_in_word))
    name.place.fail(fmt::format("no formula could read a total called {}; write a family as load: 48", quote(text)));
  const auto claim = [&](const std::string& own) {
    if (!names.insert(own).second) name.place.fail("duplicate total " + quote(own));
    if (count(names) > kMostTotals) name.place.fail(fmt::format("the totals are past the limit of {}", kMostTotals));
    return DeclaredTotal{own, name.place};
  };
  const DeclaredTotal total = claim(text);
  if (members == nullptr || members->kind == YamlNode::Kind::null) return files.agreement.totals.push_back(total);
  const std::int64_t size = parse_integer(members->as_text("the size of a family")).value_or(0);
  if (size < 1) members->place.fail(fmt::format("{} is not a number of totals", quote(members->text)));
  for (std::int64_t index = 0; index < size; ++index) files.agreement.totals.push_back(claim(member_name(text, index)));
  files.families[text] = static_cast<int>(size);
}

void read_totals(Reader& reader, AgreementFiles& files) {
  std::unordered_set<std::string> names;
  for (const YamlNode* section : reader.nodes("totals")) {
    for (const YamlNode* item :
         section->kind == YamlNode::Kind::map ? std::vector{section} : section->as_list("'totals'")) {
      if (item->kind != YamlNode::Kind::map) add_totals(files, names, *item, nullptr);
      for (const auto& [name, members] : item->entries) add_totals(files, names, *name, members);
    }
  }
}

}  // namespace

const std::vector<std::string>& agreement_sections() {
  static const std::vector<std::string> sections = [] {
    std::vector<std::string> all = problem_sections();
    all.insert(all.end(), {"parties", "totals", "mask_totals"});
    return all;
  }();
  return sections;
}

AgreementFiles::AgreementFiles(std::vector<const YamlDocument*> own_documents, std::span<const YamlNode* const> others,
                               const Warn& warn, const Stop& stop)
    : documents(std::move(own_documents)) {
  std::unordered_map<const YamlNode*, std::uint64_t> digests;
  for (const YamlDocument* document : documents) {
    if (const YamlNode* stray = document->root().find("contributions"))
      stray->place.fail("contributions belong in a party's own file, which begins with 'party: NAME'");
    agreement.digest = mix(agreement.digest, digest_of(document->root(), digests));
  }
  ProblemBuilder builder(warn, stop);
  Reader reader(builder, documents, agreement_sections());
  agreement.file = reader.start().file;
  reader.read_header();
  for (const YamlNode* section : reader.nodes("parties")) read_members(*section, agreement);
  for (const Agreement::Member& member : agreement.parties) builder.agent(member.name);
  reader.read_variables();
  for (const Reader::Entry& entry : reader.entries("variables")) {
    if (!builder.variable(builder.variable_named(entry.key->text, {})).owner.valid())
      entry.key->place.fail(
          fmt::format("the public variable {} needs an 'agent': the party that sets it", quote(entry.key->text)));
  }
  for (const YamlNode* name : reader.has("parties") ? std::span<const YamlNode* const>() : others)
    builder.agent(name->text);
  for (const std::string& agent : std::span(builder.agents()).subspan(agreement.parties.size())) {
    if (reader.has("parties"))
      reader.nodes("parties")[0]->place.fail("the agent " + quote(agent) + " is not among the parties");
    agreement.parties.push_back({agent, reader.start()});
  }
  agreement.variables = builder.finish();

  read_totals(reader, *this);
  if (const YamlNode* masks = reader.single("mask_totals")) {
    const std::optional<bool> on = parse_boolean(masks->text);
    if (!on) masks->place.fail(fmt::format("{} is neither true nor false", quote(masks->text)));
    agreement.masks_totals = *on;
    if (*on && count(agreement.parties) < kLeastMaskingParties)
      masks->place.fail("mask_totals needs three parties or more: with two, a sum tells each what the other adds");
  }
}

}  // namespace mva::core::pydcop
