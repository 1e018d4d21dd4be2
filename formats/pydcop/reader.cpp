#include "formats/pydcop/reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/pydcop/distribution.hpp"
#include "formats/pydcop/families.hpp"
#include "formats/pydcop/parties.hpp"
#include "formats/readers.hpp"

namespace mva::core {
namespace pydcop {
namespace {

const std::vector<std::string> kVariableKeys{"domain", "agent", "cost_function", "initial_value", "noise_level"};

bool continues_section(const Source& source) {
  for (const std::string_view line : split(source.text, '\n')) {
    const std::string_view content = trim(line);
    if (content.empty() || content.starts_with('#')) continue;
    const bool section = std::ranges::count(problem_sections(), content.substr(0, content.find(':'))) > 0;
    return line.starts_with("- ") || (line.starts_with(' ') && !section && !content.starts_with('{'));
  }
  return false;
}

}  // namespace

const std::vector<std::string>& problem_sections() {
  static const std::vector<std::string> sections{
      "name",        "description",        "objective",          "upper_bound",
      "domains",     "variables",          "external_variables", "constraints",
      "agents",      "distribution_hints", "hosting_costs",      "routes",
      "distribution"};
  return sections;
}

Reader::Reader(ProblemBuilder& builder, std::span<const YamlDocument* const> documents,
               const std::vector<std::string>& known)
    : builder_(builder), start_{documents.front()->root().place.file, 1} {
  for (const YamlDocument* document : documents) {
    for (const YamlNode* key : document->repeats()) warn_of_repeat(*key);
    for (const Entry& entry : document->root().as_map("a pyDCOP problem")) {
      const std::string& key = entry.key->text;
      // Like docker compose, keys that start with x- or a dot are a place to define anchors.
      if (key.starts_with("x-") || key.starts_with('.')) continue;
      check_key(*entry.key, document->root(), known, "section");
      if (std::ranges::find(known, key) == known.end()) continue;
      if (sections_.contains(key) && entry.key->place.line > 0 && entry.value->kind != YamlNode::Kind::scalar)
        builder_.warn_once(key, entry.key->place,
                           fmt::format("this adds to the {} of an earlier file; pyDCOP would drop those", quote(key)));
      sections_[key].push_back(entry.value);
    }
  }
}

void Reader::see(const Reader& agreement, AgentId party, std::string prefix) {
  symbols_ = agreement.symbols_;
  outer_domains_ = &agreement.domains_;
  party_ = party;
  prefix_ = std::move(prefix);
}

void Reader::read_variables() {
  for (const YamlNode* section : sections_["agents"]) read_agents(*section);
  declares_agents_ = !builder_.agents().empty();
  for (const Entry& entry : entries("domains")) read_domain(entry);
  variables_ = entries("variables");
  for (const Entry& entry : variables_) read_variable(entry);
  for (const Entry& entry : entries("external_variables")) read_external(entry);
  constraints_ = entries("constraints");
  for (const Entry& entry : constraints_) constraint_names_.insert(entry.key->text);
  read_distribution();
  read_hints();
  read_hosting_costs();
}

void Reader::declare(const std::string& name, Symbol symbol, Place place) {
  if (!symbols_.try_emplace(name, symbol).second) place.fail("duplicate variable " + quote(name));
}

void Reader::read_functions(const Families& families) {
  families_ = &families;
  for (const Entry& entry : variables_) {
    if (const YamlNode* source = entry.value->find("cost_function"))
      add_intention(context(), prefix_ + entry.key->text, spelled(*source));
  }
  for (const Entry& entry : constraints_) read_constraint(entry);
}

void Reader::read_contribution(const std::string& total, const YamlNode& source, const Symbol* index) {
  // A pattern does not say what its constants are.
  Patterns unshared;
  const bool counts = index != nullptr && symbols_.try_emplace("index", *index).second;
  add_intention({builder_, symbols_, counts ? unshared : patterns_, true}, total, source);
  if (counts) symbols_.erase("index");
}

const YamlNode& Reader::spelled(const YamlNode& source) {
  if (families_->empty() || source.kind != YamlNode::Kind::scalar) return source;
  YamlNode& own = spelled_.emplace_back(source);
  own.text = spell_out(*families_, source.text);
  return own;
}

void Reader::warn_of_repeat(const YamlNode& key) {
  builder_.warn_once("repeated " + key.text, key.place,
                     fmt::format("{} is repeated; as in pyDCOP, only the last counts", quote(key.text)));
}

/// pyDCOP ignores any key that it does not know, so only one that looks like a slip is refused.
void Reader::check_key(const YamlNode& key, const YamlNode& map, const std::vector<std::string>& known,
                       const char* kind) {
  if (std::ranges::find(known, key.text) != known.end()) return;
  const auto near = nearest(key.text, known);
  if (near && map.find(*near) == nullptr) key.place.fail(unknown(kind, key.text, known));
  builder_.warn_once("unknown " + key.text, key.place, fmt::format("the {} {} is ignored", kind, quote(key.text)));
}

void Reader::check_keys(const YamlNode& map, const std::vector<std::string>& known, std::string_view what) {
  for (const Entry& entry : map.as_map(what)) check_key(*entry.key, map, known, "key");
}

std::vector<Reader::Entry> Reader::entries(const std::string& section) {
  const std::vector<const YamlNode*>& nodes = sections_[section];
  if (nodes.size() == 1) return nodes[0]->as_map(quote(section));
  std::vector<Entry> all;
  std::unordered_map<std::string_view, std::size_t> places;
  for (const YamlNode* node : nodes) {
    for (const Entry& entry : node->as_map(quote(section))) {
      const auto [place, is_new] = places.emplace(entry.key->text, all.size());
      if (!is_new) warn_of_repeat(*entry.key);
      (is_new ? all.emplace_back() : all[place->second]) = entry;
    }
  }
  return all;
}

const YamlNode* Reader::single(const std::string& section) {
  const std::vector<const YamlNode*>& nodes = sections_[section];
  for (const YamlNode* node : nodes) {
    if (node->as_text(quote(section)) != nodes[0]->text)
      node->place.fail(fmt::format("the files disagree on '{}'", section));
  }
  return nodes.empty() ? nullptr : nodes[0];
}

void Reader::read_header() {
  if (!sections_["name"].empty()) builder_.set_name(sections_["name"][0]->text);
  const YamlNode* objective = single("objective");
  if (objective == nullptr) start_.fail("the problem has no 'objective'; write 'objective: min' or 'objective: max'");
  const std::string word = lower(trim(objective->text));
  if (word != "min" && word != "max") objective->place.fail(unknown("objective", objective->text, {"min", "max"}));
  builder_.set_maximise(word == "max");
  if (const YamlNode* bound = single("upper_bound")) builder_.set_upper_bound(bound->as_text("a cost"), bound->place);
}

void Reader::read_agents(const YamlNode& section) {
  const auto declare = [&](const YamlNode& name) {
    if (builder_.has_agent(name.as_text("an agent's name"))) return warn_of_repeat(name);
    builder_.add_agent(name.text, name.place);
  };
  for (const Entry& entry : section.entries) declare(*entry.key);
  if (section.kind == YamlNode::Kind::map) return;
  for (const YamlNode* item : section.as_list("'agents'")) declare(*item);
}

AgentId Reader::agent_named(const YamlNode& node) {
  const std::string& name = node.as_text("an agent's name");
  if (declares_agents_ && !builder_.has_agent(name)) node.place.fail(unknown("agent", name, builder_.agents()));
  return builder_.agent(name);
}

void Reader::read_domain(const Entry& entry) {
  const std::string what = "domain " + quote(entry.key->text);
  check_keys(*entry.value, {"values", "type", "initial_value", "description"}, what);
  domains_.try_emplace(entry.key->text, entry.value->at("values", what), builder_);
}

const Values& Reader::domain_of(const Entry& variable) {
  const YamlNode& name = variable.value->at("domain", "variable " + quote(variable.key->text));
  const std::array<const std::map<std::string, Values>*, 2> scopes{&domains_, outer_domains_};
  for (const auto* domains : scopes) {
    if (const auto found = domains->find(name.as_text("a variable's domain")); found != domains->end())
      return found->second;
  }
  std::vector<std::string> names;
  for (const auto* domains : scopes) {
    for (const auto& known : *domains) names.push_back(known.first);
  }
  sort_unique(names);
  name.place.fail(unknown("domain", name.text, names));
}

void Reader::read_variable(const Entry& entry) {
  const Values& values = domain_of(entry);
  Variable variable{prefix_ + entry.key->text, values.domain(), party_};
  for (const auto& [key, value] : entry.value->entries) {
    if (key->text == "agent") variable.owner = agent_named(*value);
    if (party_.valid() && variable.owner != party_)
      value->place.fail("the variables of a party's file are its own; declare others in the agreement");
    if (key->text == "noise_level")
      builder_.warn_once("noise", key->place, "noise_level only breaks ties in pyDCOP; it is ignored");
    check_key(*key, *entry.value, kVariableKeys, "key");
  }
  declare(entry.key->text, {&values, builder_.add_variable(std::move(variable), entry.key->place)}, entry.key->place);
}

void Reader::read_external(const Entry& entry) {
  const Values& values = domain_of(entry);
  const YamlNode& initial = entry.value->at("initial_value", "external variable " + quote(entry.key->text));
  const auto value = values.find(initial.as_text("'initial_value'"));
  if (!value)
    initial.place.fail(fmt::format("{} is not in the domain of {}", quote(initial.text), quote(entry.key->text)));
  declare(entry.key->text, {&values, -1, *value}, entry.key->place);
}

void Reader::read_constraint(const Entry& entry) {
  const std::string name = prefix_ + entry.key->text;
  const std::string what = "constraint " + quote(name);
  const YamlNode& node = *entry.value;
  builder_.declare_constraint(name, entry.key->place);
  const YamlNode& type = node.at("type", what);
  if (lower(type.as_text("'type'")) == "intention") {
    check_keys(node, {"type", "function", "source", "variables", "description"}, what);
    const YamlNode* source = node.find("source");
    add_intention(context(), name, spelled(node.at("function", what)),
                  source != nullptr ? &modules_.load(*source, builder_) : nullptr);
  } else if (lower(type.text) == "extensional") {
    check_keys(node, {"type", "variables", "values", "default", "description"}, what);
    add_extensional(context(), name, node);
  } else if (lower(type.text) == "no_overlap" || lower(type.text) == "cumulative") {
    add_resources(context(), name, node, lower(type.text) == "cumulative");
  } else {
    type.place.fail(unknown("type", type.text, {"intention", "extensional", "no_overlap", "cumulative"}));
  }
}

/// These lists name constraints too, which have no owner here.
std::optional<int> Reader::hosted_variable(const YamlNode& name) const {
  const std::string& text = name.as_text("a computation's name");
  if (!builder_.find_variable(text) && (constraint_names_.contains(text) || symbols_.contains(text)))
    return std::nullopt;
  return builder_.variable_named(text, name.place);
}

void Reader::offer(int variable, AgentId agent) {
  AgentId& owner = builder_.variable(variable).owner;
  if (!owner.valid()) owner = agent;
}

void Reader::read_distribution() {
  for (const YamlNode* section : sections_["distribution"]) {
    distribute(
        *section, [&](const YamlNode& name) { return builder_.agent(name.as_text("an agent's name")); },
        [&](const YamlNode& name) {
          const std::optional<int> variable = hosted_variable(name);
          return variable ? &builder_.variable(*variable) : nullptr;
        });
  }
}

void Reader::read_hints() {
  for (const YamlNode* hints : sections_["distribution_hints"]) {
    check_keys(*hints, {"must_host", "host_with"}, "'distribution_hints'");
    const YamlNode* must_host = hints->find("must_host");
    if (must_host == nullptr) continue;
    for (const auto& [agent, names] : must_host->as_map("'must_host'")) {
      for (const YamlNode* name : names->as_list("what an agent must host")) {
        if (const auto variable = hosted_variable(*name)) offer(*variable, agent_named(*agent));
      }
    }
  }
}

void Reader::read_hosting_costs() {
  std::map<int, std::vector<AgentId>> free_hosts;
  for (const auto& [agent, costs] : entries("hosting_costs")) {
    if (agent->text == "default" && costs->kind == YamlNode::Kind::scalar) continue;
    check_keys(*costs, {"default", "computations"}, "the hosting costs of " + quote(agent->text));
    const YamlNode* computations = costs->find("computations");
    if (computations == nullptr) continue;
    for (const auto& [name, cost] : computations->as_map("'computations'")) {
      // Generators also list computations that only an algorithm would create.
      const auto variable = builder_.find_variable(name->text);
      if (variable && parse_real(cost->text) == 0.0) free_hosts[*variable].push_back(agent_named(*agent));
    }
  }
  for (const auto& [variable, hosts] : free_hosts) {
    if (hosts.size() == 1) offer(variable, hosts[0]);
  }
}

}  // namespace pydcop

const YamlDocument& add_document(std::deque<YamlDocument>& documents, const Source& source, const Stop& stop) {
  const bool goes_on =
      !documents.empty() && !documents.back().root().entries.empty() && pydcop::continues_section(source);
  return documents.emplace_back(source, stop, goes_on ? documents.back().root().entries.back().key->text : "");
}

Problem read_pydcop(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop,
                    const ReadOptions& options) {
  if (std::ranges::any_of(documents, pydcop::is_of_parties))
    return pydcop::read_all_parties(documents, warn, stop, options);
  ProblemBuilder builder(warn, stop, options);
  builder.allow_huge_penalties();
  pydcop::Reader reader(builder, documents, pydcop::problem_sections());
  reader.read_header();
  reader.read_variables();
  if (!reader.has("variables")) reader.start().fail("the problem has no 'variables'");
  reader.read_functions({});
  return builder.finish();
}

}  // namespace mva::core
