#include "formats/changes/rereading.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/pydcop/reader.hpp"
#include "formats/python/builtins.hpp"
#include "formats/saved_result.hpp"

namespace mva::core::pydcop {
namespace {

using Names = std::unordered_set<std::string>;

class Reread : Rereading {
 public:
  Reread(const Rereading& all, const Change& change, bool whole) : Rereading(all), change_(change), whole_(whole) {}

  Splice run() {
    if (change_.party != nullptr || change_.is_agreed || !change_[Section::parties].empty() ||
        !change_[Section::contributions].empty())
      change_.place.fail("this problem has no agreement, and so no parties or contributions");
    remove_agents();
    entries.take(change_, [&](Section section, const std::string& name) { return has(section, name); });
    remove_variables();
    find_altered();
    find_readers();
    respell_fixes();
    try {
      read_file(false);
    } catch (const InputError&) {
      // A message about an unknown name should know all names.
      mentioned_.clear(), domain_names_.clear(), splice_.places.clear();
      read_file(true);
      throw;
    }
    drop_functions();
    return std::move(splice_);
  }

 private:
  bool has(Section section, const std::string& name) const {
    if (section == Section::variables) return variables.contains(name) && !with_agents_.contains(name);
    return std::ranges::any_of(problem.functions, [&](const Function& function) {
      return sources[&function - problem.functions.data()] == FunctionSource::given && function.name == name;
    });
  }

  void remove_agents() {
    for (const YamlNode* name : change_.removed_agents) {
      if (std::ranges::count(problem.agents, name->text) == 0)
        change_.place.fail(unknown("agent", name->text, problem.agents));
      splice_.removed_agents.insert(name->text);
    }
    for (const Variable& variable : splice_.removed_agents.empty() ? std::span<const Variable>() : problem.variables) {
      if (variable.owner.valid() && splice_.removed_agents.contains(problem.agents[variable.owner]))
        with_agents_.insert(variable.name);
    }
    for (const std::string& name : with_agents_) entries.remove_variable(name);
  }

  void remove_variables() {
    gone_ = with_agents_;
    for (const YamlNode* name : change_.removed_variables) gone_.insert(name->text);
    int added = 0;
    for (const auto& [name, entry] : change_[Section::variables]) {
      const YamlNode* agent = entry->find("agent");
      if (gone_.contains(name->text) || (agent != nullptr && splice_.removed_agents.contains(agent->text)))
        change_.place.fail(fmt::format("{} is both given and removed; make that two changes", quote(name->text)));
      if (agent != nullptr) moved_.insert(name->text);
      added += variables.contains(name->text) ? 0 : 1;
    }
    if (gone_.empty()) return;
    if (count(gone_) == count(variables) && added == 0) change_.place.fail("no variable would be left");
    splice_.removed.resize(problem.variables.size());
    for (const std::string& name : gone_) splice_.removed[variables.at(name)] = true;
    entries.release(
        gone_, with_agents_, [&](const std::string& name) { return is_variable(name); }, change_);
  }

  bool is_variable(const std::string& name) const {
    return variables.contains(name) || entries.find(Section::variables, name) != nullptr;
  }

  /// The names that no longer mean what they did to a formula.
  void find_altered() {
    const auto domain_of = [](const YamlNode* entry) {
      const YamlNode* domain = entry != nullptr ? entry->find("domain") : nullptr;
      return domain != nullptr ? domain->text : "";
    };
    for (const auto& [section, name, earlier] : entries.edited()) {
      const YamlNode* now = entries.find(section, name);
      if (section == Section::domains) domains_.insert(name);
      if (section == Section::external_variables) altered_.insert(name);
      if (section == Section::variables || section == Section::constraints) reread_.insert(name);
      if (section != Section::variables || now == nullptr) continue;
      const bool is_altered = !variables.contains(name)
                                  ? python::predefined(name).has_value() || name == "source"
                                  : domain_of(now) != domain_of(earlier.value) || options.keeps_private;
      if (is_altered) altered_.insert(name);
    }
    for (const Section section : {Section::variables, Section::external_variables}) {
      for (auto entry = entries[section].begin(); !domains_.empty() && entry != entries[section].end(); ++entry) {
        if (domains_.contains(domain_of(entry->second.value)))
          altered_.insert(entry->first), reread_.insert(entry->first);
      }
    }
  }

  void find_readers() {
    if (altered_.empty() && !whole_) return;
    const std::unordered_set<std::string_view> words(altered_.begin(), altered_.end());
    for (const Section section : {Section::variables, Section::constraints}) {
      for (const auto& [name, entry] : entries[section]) {
        bool reads = whole_;
        if (!whole_) for_each_word(*entry.value, [&](std::string_view word) { reads = reads || words.contains(word); });
        if (reads) reread_.insert(name);
      }
    }
  }

  /// JSON does not tell 12.0 from 12, but a tuple does.
  void respell_fixes() {
    for (const auto& [name, value] : change_[Section::fix]) {
      const auto known = variables.find(name->text);
      if (known == variables.end() || altered_.contains(name->text) || value->kind == YamlNode::Kind::null) continue;
      const Domain& domain = problem.variables[known->second].domain;
      const Value place = find_label(*domain, value->text);
      if (place == kNoValue || domain->at(place).text == value->text) continue;
      Nodes& nodes = *change_.nodes;
      entries.set(Section::constraints, nodes.scalar(name_of_fix(name->text), change_.place),
                  fixing(*name, nodes.scalar(domain->at(place).text, change_.place), nodes), change_.nodes);
    }
  }

  /// A variable without an entry has no domain by name, so it gets one.
  const YamlNode& name_domain(const Domain& domain) {
    const YamlNode*& name = domain_names_[domain.get()];
    if (name != nullptr) return *name;
    name = &nodes_.scalar(fmt::format("({})", domain_names_.size()), change_.place);
    YamlNode& values = nodes_.make(YamlNode::Kind::list, change_.place);
    for (const Label& label : *domain)
      values.items.push_back(&nodes_.scalar(label.text, change_.place, label.kind == Label::Kind::text));
    YamlNode& entry = nodes_.map(change_.place);
    nodes_.set(entry, "values", values);
    section(Section::domains).entries.push_back({name, &entry});
    return *name;
  }

  void mention(Section own, const std::string& name) {
    const auto entry = entries[own].find(name);
    if (entry == entries[own].end() || !mentioned_.insert(&entry->second).second) return;
    section(own).entries.push_back({entry->second.key, entry->second.value});
    if (const YamlNode* domain = entry->second.value->find("domain")) mention(Section::domains, domain->text);
  }

  void write_variable(const std::string& name, const Entries::Entry* entry) {
    const auto known = variables.find(name);
    const Variable* variable = known != variables.end() ? &problem.variables[known->second] : nullptr;
    YamlNode& own = entry != nullptr ? nodes_.copy(*entry->value) : nodes_.map(change_.place);
    own.kind = YamlNode::Kind::map;
    std::erase_if(own.entries, [&](const YamlNode::Entry& field) {
      const std::string& key = field.key->text;
      return key == "agent" ? variable != nullptr && !moved_.contains(name)
                            : key != "domain" && !reread_.contains(name);
    });
    if (const YamlNode* domain = own.find("domain")) mention(Section::domains, domain->text);
    if (variable != nullptr && own.find("domain") == nullptr) nodes_.set(own, "domain", name_domain(variable->domain));
    section(Section::variables)
        .entries.push_back({entry != nullptr ? entry->key : &nodes_.scalar(name, change_.place), &own});
    splice_.places.push_back(variable != nullptr ? known->second : -1);
  }

  YamlNode& section(Section own) { return *sections_[static_cast<int>(own)]; }

  const YamlNode& write_file(bool with_all_variables) {
    YamlNode& root = nodes_.map(change_.place);
    for (const Section own : {Section::domains, Section::variables, Section::external_variables, Section::constraints})
      nodes_.set(root, kSectionNames[static_cast<int>(own)],
                 *(sections_[static_cast<int>(own)] = &nodes_.map(change_.place)));
    std::unordered_set<std::string_view> words(reread_.begin(), reread_.end());
    words.insert(altered_.begin(), altered_.end());
    for (const Variable& variable : with_all_variables ? problem.variables : std::span<const Variable>())
      words.insert(variable.name);
    std::vector<const Entries::Entry*> constraints;
    for (const std::string& name : reread_) {
      for (const Section own : {Section::variables, Section::constraints}) {
        const auto entry = entries[own].find(name);
        if (entry == entries[own].end()) continue;
        for_each_word(*entry->second.value, [&](std::string_view word) { words.insert(word); });
        if (own == Section::constraints) constraints.push_back(&entry->second);
      }
    }
    std::ranges::sort(constraints, {}, &Entries::Entry::order);
    for (const Entries::Entry* entry : constraints)
      section(Section::constraints).entries.push_back({entry->key, entry->value});
    for (const std::string& name : domains_) mention(Section::domains, name);
    // The problem's own in its order, and then the new ones in theirs.
    std::vector<std::tuple<std::int64_t, const std::string*, const Entries::Entry*>> listed;
    for (const std::string_view word : words) {
      const std::string name(word);
      mention(Section::external_variables, name);
      const auto known = variables.find(name);
      const auto entry = entries[Section::variables].find(name);
      const Entries::Entry* own = entry != entries[Section::variables].end() ? &entry->second : nullptr;
      if (known != variables.end() && !gone_.contains(name)) listed.emplace_back(known->second, &known->first, own);
      if (known == variables.end() && own != nullptr)
        listed.emplace_back(count(variables) + own->order, &entry->first, own);
    }
    std::ranges::sort(listed);
    for (const auto& [order, name, entry] : listed) write_variable(*name, entry);
    return root;
  }

  /// The reader would speak of a tuple, which the user has not written.
  void check_fix(const Variable& variable) const {
    const YamlNode* fix = entries.find(Section::constraints, name_of_fix(variable.name));
    const YamlNode* values = fix != nullptr ? fix->find("values") : nullptr;
    const YamlNode* value = values != nullptr ? values->find("0") : nullptr;
    // It knows more spellings of a truth value.
    if (value != nullptr && !parse_boolean(value->text) && find_label(*variable.domain, value->text) == kNoValue)
      change_.place.fail(
          fmt::format("{} would be fixed at {}, which is not in its domain", quote(variable.name), quote(value->text)));
  }

  void read_file(bool with_all_variables) {
    const YamlDocument document(write_file(with_all_variables));
    const Stop never;
    ProblemBuilder builder(warn, never, options);
    builder.set_maximise(problem.scale.maximise);
    builder.number_as(problem);
    if (whole_) builder.allow_huge_penalties();
    Reader reader(builder, std::array{&document}, problem_sections());
    reader.read_variables();
    for (const YamlNode* name : change_.agents) builder.agent(name->text);
    for (int v = 0; v < builder.variable_count(); ++v) {
      const AgentId owner = splice_.places[v] < 0 ? AgentId() : problem.variables[splice_.places[v]].owner;
      if (owner.valid() && !builder.variable(v).owner.valid())
        builder.variable(v).owner = builder.agent(problem.agents[owner]);
    }
    for (int v = 0; v < builder.variable_count(); ++v) check_fix(builder.variable(v));
    reader.read_functions({});
    splice_.added = builder.finish();
  }

  /// What the given functions of one name read.
  struct Reads {
    int stranded = -1;    // a variable that they cannot do without
    bool theirs = false;  // one of an agent that goes
    bool others = false;

    void add(const Reads& more) {
      *this = {std::max(stranded, more.stranded), theirs || more.theirs, others || more.others};
    }
  };

  /// No reader knows these any more, so they cannot be read again.
  void drop_given(const std::vector<bool>& is_stranding) {
    std::vector<Reads> of_totals;
    const auto reads_of = [&](std::span<const int> scope) {
      Reads reads;
      for (const int v : scope) {
        const bool theirs = v >= 0 && is_stranding[v] && with_agents_.contains(problem.variables[v].name);
        reads.add(v < 0 ? of_totals[~v] : Reads{is_stranding[v] ? v : -1, theirs, !theirs});
      }
      return reads;
    };
    for (const Total& total : problem.totals) {
      Reads all;
      for (int term = 0; term < count(total.terms); ++term) {
        Reads reads = reads_of(total.terms[term].scope);
        if (!reads.others && term < count(total.idle) && total.idle[term] >= 0) reads.stranded = -1;
        all.add(reads);
      }
      of_totals.push_back(all);
    }
    std::unordered_map<std::string_view, Reads> by_name;
    for (int at = 0; at < count(sources); ++at) {
      const Function& function = problem.functions[at];
      if (sources[at] != FunctionSource::given || splice_.dropped[at]) continue;
      const bool is_first = !by_name.contains(function.name);
      by_name[function.name].add(reads_of(function.scope()));
      if (!is_first || function.formula < 0) continue;
      for (const Formula::Input& input : problem.formulas[function.formula].inputs) {
        if (input.variable >= 0) by_name[function.name].add(reads_of({&input.variable, 1}));
      }
    }
    for (int at = 0; at < count(sources); ++at) {
      if (sources[at] != FunctionSource::given || splice_.dropped[at]) continue;
      const Reads& reads = by_name.at(problem.functions[at].name);
      splice_.dropped[at] = reads.theirs && !reads.others;
      if (splice_.dropped[at] || reads.stranded < 0) continue;
      const std::string& variable = problem.variables[reads.stranded].name;
      change_.place.fail(fmt::format("{} still reads {}, {}; replace or remove it in the same change",
                                     quote(problem.functions[at].name), quote(variable),
                                     gone_.contains(variable) ? "which is removed" : "whose values have changed"));
    }
  }

  void drop_functions() {
    std::vector<bool> is_stranding = splice_.removed;
    is_stranding.resize(problem.variables.size());
    for (std::size_t v = 0; v < splice_.places.size(); ++v) {
      const int place = splice_.places[v];
      if (place >= 0) is_stranding[place] = *splice_.added.variables[v].domain != *problem.variables[place].domain;
    }
    Names constraints;
    for (const YamlNode* name : change_.removed_constraints) constraints.insert(name->text);
    for (const YamlNode::Entry& entry : change_[Section::constraints]) constraints.insert(entry.key->text);
    for (int at = 0; at < count(sources); ++at) {
      const Function& function = problem.functions[at];
      splice_.dropped.push_back(
          sources[at] == FunctionSource::charge
              ? is_stranding[function.scope()[0]]
              : (sources[at] == FunctionSource::entry ? reread_ : constraints).contains(function.name));
    }
    if (std::ranges::count(is_stranding, true) > 0) drop_given(is_stranding);
  }

  const Change& change_;
  bool whole_;
  Splice splice_;
  Names with_agents_;
  Names gone_;
  Names moved_;    // variables whose agent the change names
  Names domains_;  // that it gives
  Names altered_;
  Names reread_;  // a variable's cost function has its name, so a constraint of that name is read with it
  Nodes nodes_;
  std::array<YamlNode*, kSectionNames.size()> sections_{};
  std::unordered_set<const Entries::Entry*> mentioned_;
  std::unordered_map<const void*, const YamlNode*> domain_names_;
};

}  // namespace

Splice Rereading::read(const Change& change, bool whole) const {
  return Reread(*this, change, whole).run();
}

}  // namespace mva::core::pydcop
