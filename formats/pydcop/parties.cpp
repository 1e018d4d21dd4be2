#include "formats/pydcop/parties.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/pydcop/agreement.hpp"

namespace mva::core::pydcop {
namespace {

const std::vector<std::string> kPartySections{"party",       "name",          "description",
                                              "objective",   "domains",       "variables",
                                              "constraints", "contributions", "external_variables"};

struct PartyFiles {
  int number = 0;
  std::vector<const YamlDocument*> documents;
};

/// One problem that is made of the agreement's variables and some parties' files.
class Reading {
 public:
  /// With `qualifies`, a party's names begin with its own.
  Reading(const AgreementFiles& files, std::span<const PartyFiles> parties, bool qualifies, const Warn& warn,
          const Stop& stop, const ReadOptions& options)
      : files_(files), builder_(warn, stop, options), public_(builder_, files.documents, agreement_sections()) {
    for (const Agreement::Member& member : files.agreement.parties) builder_.agent(member.name);
    public_.read_variables();
    for (const auto& [number, documents] : parties) {
      Reader& own = own_.emplace_back(builder_, documents, kPartySections);
      const YamlNode* objective = own.single("objective");
      if (objective != nullptr &&
          lower(trim(objective->text)) != (files.agreement.variables.scale.maximise ? "max" : "min"))
        objective->place.fail("the objective is not that of the agreement");
      own.see(public_, AgentId(number), qualifies ? files.agreement.parties[number].name + "." : "");
      own.read_variables();
    }
  }

  Problem amounts() {
    for (Reader& own : own_) {
      std::set<std::string> given;
      for (const auto& [name, source] : own.entries("contributions")) read_contribution(own, *name, *source, given);
    }
    return builder_.finish();
  }

  /// Without `ranges`, no formula can read a total.
  Problem costs(std::span<const TotalRange> ranges, bool with_agreed) {
    builder_.allow_huge_penalties();
    with_agreed ? public_.read_header() : builder_.set_maximise(files_.agreement.variables.scale.maximise);
    builder_.begin_totals();
    for (int at = 0; at < count(ranges); ++at) {
      const auto& [name, place] = files_.agreement.totals[at];
      const Values& values = values_.emplace_back(ranges[at], builder_, place);
      const Symbol total{&values, builder_.add_variable({name, values.domain(), {}}, place)};
      public_.declare(name, total, place);
      for (Reader& own : own_) own.declare(name, total, own.start());
    }
    if (with_agreed) public_.read_functions(files_.families);
    for (Reader& own : own_) own.read_functions(files_.families);
    return builder_.finish();
  }

 private:
  void read_contribution(Reader& own, const YamlNode& name, const YamlNode& source, std::set<std::string>& given) {
    const auto read = [&](const std::string& total, const YamlNode& formula, const Symbol* index) {
      if (!given.insert(total).second) name.place.fail(fmt::format("a second contribution to {}", quote(total)));
      own.read_contribution(total, formula, index);
    };
    const auto family = files_.families.find(name.text);
    if (family == files_.families.end()) return read(known_total(name), source, nullptr);
    const int members = family->second;
    if (source.kind == YamlNode::Kind::list && count(source.items) != members) {
      source.place.fail(fmt::format("the family {} has {} totals, but here are {} contributions", quote(name.text),
                                    members, source.items.size()));
    }
    const Values& indices = values_.emplace_back(TotalRange{.steps = members - 1}, builder_, name.place);
    for (Value member = 0; member < members; ++member) {
      const Symbol index{&indices, -1, member};
      const bool listed = source.kind == YamlNode::Kind::list;
      read(member_name(name.text, member), listed ? *source.items[member] : source, listed ? nullptr : &index);
    }
  }

  const std::string& known_total(const YamlNode& name) const {
    const std::vector<DeclaredTotal>& totals = files_.agreement.totals;
    if (std::ranges::find(totals, name.text, &DeclaredTotal::name) != totals.end()) return name.text;
    std::vector<std::string> names;
    for (const auto& family : files_.families) names.push_back(family.first);
    for (const DeclaredTotal& total : totals) names.push_back(total.name);
    name.place.fail(unknown("total", name.text, names));
  }

  const AgreementFiles& files_;
  ProblemBuilder builder_;
  Reader public_;
  std::deque<Reader> own_;
  std::deque<Values> values_;
};

std::shared_ptr<const YamlDocument> open_file(const std::string& path, const Warn& warn) {
  struct File {
    explicit File(Source own) : source(std::move(own)), document(source) {}
    Source source;
    YamlDocument document;
  };
  const auto file = std::make_shared<const File>(Source::read(path, warn));
  return {file, &file->document};
}

/// It errs on the side of yes.
bool may_read_totals(const YamlNode& node, const AgreementFiles& files) {
  const auto is_in_text = [&](const std::string& name) { return node.text.find(name) != std::string::npos; };
  return std::ranges::any_of(files.agreement.totals, is_in_text, &DeclaredTotal::name) ||
         std::ranges::any_of(files.families, [&](const auto& family) { return is_in_text(family.first); }) ||
         std::ranges::any_of(node.items, [&](const YamlNode* item) { return may_read_totals(*item, files); }) ||
         std::ranges::any_of(node.entries, [&](const YamlNode::Entry& entry) {
           return entry.key->text != "contributions" && may_read_totals(*entry.value, files);
         });
}

const YamlNode* party_of(const YamlDocument& document) {
  const YamlNode* name = document.root().find("party");
  if (name != nullptr) name->as_text("'party'");
  return name;
}

}  // namespace

Warn only_once(Warn warn, std::set<std::string> said) {
  constexpr std::size_t kMostKnown = 1000;
  return [warn = std::move(warn),
          known = std::make_shared<std::set<std::string>>(std::move(said))](const std::string& text) {
    if (known->contains(text)) return;
    if (known->size() < kMostKnown) known->insert(text);
    warn(text);
  };
}

bool is_of_parties(const YamlDocument* document) {
  constexpr std::array kKeys{"party", "parties", "totals", "contributions", "mask_totals"};
  return std::ranges::any_of(kKeys, [&](const char* key) { return document->root().find(key) != nullptr; });
}

Problem read_all_parties(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop,
                         const ReadOptions& options) {
  std::vector<const YamlDocument*> agreed;
  std::vector<const YamlNode*> names;
  for (const YamlDocument* document : documents) {
    const YamlNode* name = party_of(*document);
    name != nullptr ? names.push_back(name) : agreed.push_back(document);
  }
  if (agreed.empty()) names[0]->place.fail("a party's file needs the agreement beside it: mva-agent AGREEMENT FILE...");
  const Warn once = only_once(warn);
  const AgreementFiles files(agreed, names, once, stop);
  std::vector<PartyFiles> parties(files.agreement.parties.size());
  for (const YamlDocument* document : documents) {
    if (const YamlNode* name = party_of(*document))
      parties[files.agreement.number_of(name->text, name->place)].documents.push_back(document);
  }
  for (int number = 0; number < count(parties); ++number) {
    const auto& [name, place, address, key] = files.agreement.parties[parties[number].number = number];
    if (parties[number].documents.empty())
      once(fmt::format("{}no file of party {} is given, so it has no costs and adds nothing", place.prefix(),
                       quote(name)));
  }
  std::erase_if(parties, [](const PartyFiles& party) { return party.documents.empty(); });

  Exchange alone;
  Contributions contributions(Reading(files, parties, true, once, stop, options).amounts(), files.agreement.totals,
                              alone);
  Problem problem = Reading(files, parties, true, once, stop, options).costs(contributions.ranges, true);
  read_as_totals(problem, contributions.ranges, std::move(contributions.inner), std::move(contributions.terms));
  if (problem.variables.empty())
    Place{files.agreement.file, 1}.fail("neither the agreement nor a party has 'variables'");
  problem.contributions = contributions.written;
  return problem;
}

struct OpenAgreement::Files {
  Files(std::shared_ptr<const YamlDocument> own, const Warn& warn) : document(std::move(own)) {
    if (const YamlNode* name = party_of(*document))
      name->place.fail("this is a party's own file, where the agreement is expected");
    const auto note = [&](const std::string& warning) { said.insert(warning), warn(warning); };
    files.emplace(std::vector{document.get()}, std::span<const YamlNode* const>(), note, Stop());
    files->agreement.read = [this](auto ranges, const Warn& later, const Stop& stop, const ReadOptions& options) {
      return Reading(*files, {}, false, only_once(later, said), stop, options).costs(ranges, true);
    };
  }

  std::shared_ptr<const YamlDocument> document;
  std::optional<AgreementFiles> files;
  std::set<std::string> said;
};

OpenAgreement::OpenAgreement(const std::string& path, const Warn& warn) : OpenAgreement(open_file(path, warn), warn) {}

OpenAgreement::OpenAgreement(std::shared_ptr<const YamlDocument> document, const Warn& warn)
    : files_(std::make_shared<Files>(std::move(document), warn)) {}

std::shared_ptr<const Agreement> OpenAgreement::agreement() const {
  return {files_, &files_->files->agreement};
}

Party OpenAgreement::read_party(const std::string& path, const Warn& warn, double memory) const {
  return read_party(open_file(path, warn), warn, memory);
}

Party OpenAgreement::read_party(std::shared_ptr<const YamlDocument> file, const Warn& warn, double memory) const {
  const YamlNode* name = party_of(*file);
  if (name == nullptr)
    Place{file->root().place.file, 1}.fail("a party's file must say whose it is, as in 'party: ann'");
  const PartyFiles own{agreement()->number_of(name->text, name->place), {file.get()}};
  const auto reading = [files = files_, file, own, memory](const Warn& once, const Stop& stop) {
    return Reading(*files->files, {&own, 1}, false, once, stop, {memory});
  };
  std::set<std::string> said = files_->said;
  const Warn once = [&](const std::string& text) { said.insert(text).second ? warn(text) : void(); };
  const Stop never;
  Party party{agreement(), own.number, reading(once, never).amounts(), nullptr};
  if (may_read_totals(file->root(), *files_->files)) {
    party.read_costs = [reading, said](auto ranges, const Warn& later, const Stop& stop) {
      return reading(only_once(later, said), stop).costs(ranges, false);
    };
  } else {
    party.read_costs = [costs = reading(once, never).costs({}, false)](auto /*ranges*/, const Warn& /*later*/,
                                                                       const Stop& /*stop*/) { return costs; };
  }
  return party;
}

}  // namespace mva::core::pydcop
