#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "formats/pydcop/distribution.hpp"
#include "formats/pydcop/modules.hpp"
#include "formats/pydcop/patterns.hpp"
#include "formats/readers.hpp"

namespace mva::core {
namespace pydcop {
namespace {

using Entry = YamlNode::Entry;

const std::vector<std::string> kSections{
    "name",        "description", "objective",          "upper_bound",   "domains", "variables",   "external_variables",
    "constraints", "agents",      "distribution_hints", "hosting_costs", "routes",  "distribution"};
const std::vector<std::string> kVariableKeys{"domain", "agent", "cost_function", "initial_value", "noise_level"};

class Reader {
 public:
  Reader(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop, const ReadOptions& options)
      : builder_(warn, stop, options), context_{builder_, symbols_, patterns_} {
    for (const YamlDocument* document : documents) {
      for (const YamlNode* key : document->repeats()) warn_of_repeat(*key);
      for (const Entry& entry : document->root().as_map("a pyDCOP problem")) {
        const std::string& key = entry.key->text;
        // Like docker compose, keys that start with x- or a dot are a place to define anchors.
        if (key.starts_with("x-") || key.starts_with('.')) continue;
        check_key(*entry.key, document->root(), kSections, "section");
        if (sections_.contains(key) && entry.key->place.line > 0 && entry.value->kind != YamlNode::Kind::scalar)
          builder_.warn_once(
              key, entry.key->place,
              fmt::format("this adds to the {} of an earlier file; pyDCOP would drop those", quote(key)));
        sections_[key].push_back(entry.value);
      }
    }
    start_ = {documents.front()->root().place.file, 1};
  }

  Problem read() {
    builder_.allow_huge_penalties();
    read_header();
    for (const YamlNode* section : sections_["agents"]) read_agents(*section);
    declares_agents_ = !builder_.agents().empty();
    for (const Entry& entry : entries("domains")) read_domain(entry);
    if (sections_["variables"].empty()) start_.fail("the problem has no 'variables'");
    const std::vector<Entry> variables = entries("variables");
    for (const Entry& entry : variables) read_variable(entry);
    for (const Entry& entry : entries("external_variables")) read_external(entry);
    // Owners come first, as they decide which formulas stay sums.
    const std::vector<Entry> constraints = entries("constraints");
    for (const Entry& entry : constraints) constraints_.insert(entry.key->text);
    read_distribution();
    read_hints();
    read_hosting_costs();
    for (const Entry& entry : variables) {
      if (const YamlNode* source = entry.value->find("cost_function"))
        add_intention(context_, entry.key->text, *source);
    }
    for (const Entry& entry : constraints) read_constraint(entry);
    return builder_.finish();
  }

 private:
  void warn_of_repeat(const YamlNode& key) {
    builder_.warn_once("repeated " + key.text, key.place,
                       fmt::format("{} is repeated; as in pyDCOP, only the last counts", quote(key.text)));
  }

  /// pyDCOP ignores any key that it does not know, so only one that looks like a slip is refused.
  void check_key(const YamlNode& key, const YamlNode& map, const std::vector<std::string>& known, const char* kind) {
    if (std::ranges::find(known, key.text) != known.end()) return;
    const auto near = nearest(key.text, known);
    if (near && map.find(*near) == nullptr) key.place.fail(unknown(kind, key.text, known));
    builder_.warn_once("unknown " + key.text, key.place, fmt::format("the {} {} is ignored", kind, quote(key.text)));
  }

  void check_keys(const YamlNode& map, const std::vector<std::string>& known, std::string_view what) {
    for (const Entry& entry : map.as_map(what)) check_key(*entry.key, map, known, "key");
  }

  std::vector<Entry> entries(const std::string& section) {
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

  const YamlNode* single(const std::string& section) {
    const std::vector<const YamlNode*>& nodes = sections_[section];
    for (const YamlNode* node : nodes) {
      if (node->as_text(quote(section)) != nodes[0]->text)
        node->place.fail(fmt::format("the files disagree on '{}'", section));
    }
    return nodes.empty() ? nullptr : nodes[0];
  }

  void read_header() {
    if (!sections_["name"].empty()) builder_.set_name(sections_["name"][0]->text);
    const YamlNode* objective = single("objective");
    if (objective == nullptr) start_.fail("the problem has no 'objective'; write 'objective: min' or 'objective: max'");
    const std::string word = lower(trim(objective->text));
    if (word != "min" && word != "max") objective->place.fail(unknown("objective", objective->text, {"min", "max"}));
    builder_.set_maximise(word == "max");
    if (const YamlNode* bound = single("upper_bound")) builder_.set_upper_bound(bound->as_text("a cost"), bound->place);
  }

  void read_agents(const YamlNode& section) {
    const auto declare = [&](const YamlNode& name) {
      if (builder_.has_agent(name.as_text("an agent's name"))) return warn_of_repeat(name);
      builder_.add_agent(name.text, name.place);
    };
    for (const Entry& entry : section.entries) declare(*entry.key);
    if (section.kind == YamlNode::Kind::map) return;
    for (const YamlNode* item : section.as_list("'agents'")) declare(*item);
  }

  AgentId agent_named(const YamlNode& node) {
    const std::string& name = node.as_text("an agent's name");
    if (declares_agents_ && !builder_.has_agent(name)) node.place.fail(unknown("agent", name, builder_.agents()));
    return builder_.agent(name);
  }

  void read_domain(const Entry& entry) {
    const std::string what = "domain " + quote(entry.key->text);
    check_keys(*entry.value, {"values", "type", "initial_value", "description"}, what);
    domains_.try_emplace(entry.key->text, entry.value->at("values", what), builder_);
  }

  const Values& domain_of(const Entry& variable) {
    const YamlNode& name = variable.value->at("domain", "variable " + quote(variable.key->text));
    const auto found = domains_.find(name.as_text("a variable's domain"));
    if (found != domains_.end()) return found->second;
    std::vector<std::string> names;
    for (const auto& known : domains_) names.push_back(known.first);
    name.place.fail(unknown("domain", name.text, names));
  }

  void read_variable(const Entry& entry) {
    const Values& values = domain_of(entry);
    Variable variable{entry.key->text, values.domain(), {}};
    for (const auto& [key, value] : entry.value->entries) {
      if (key->text == "agent") variable.owner = agent_named(*value);
      if (key->text == "noise_level")
        builder_.warn_once("noise", key->place, "noise_level only breaks ties in pyDCOP; it is ignored");
      check_key(*key, *entry.value, kVariableKeys, "key");
    }
    symbols_[entry.key->text] = {&values, builder_.add_variable(std::move(variable), entry.key->place)};
  }

  void read_external(const Entry& entry) {
    const Values& values = domain_of(entry);
    const YamlNode& initial = entry.value->at("initial_value", "external variable " + quote(entry.key->text));
    const auto value = values.find(initial.as_text("'initial_value'"));
    if (!value)
      initial.place.fail(fmt::format("{} is not in the domain of {}", quote(initial.text), quote(entry.key->text)));
    if (!symbols_.try_emplace(entry.key->text, Symbol{&values, -1, *value}).second)
      entry.key->place.fail("duplicate variable " + quote(entry.key->text));
  }

  void read_constraint(const Entry& entry) {
    const std::string& name = entry.key->text;
    const std::string what = "constraint " + quote(name);
    const YamlNode& node = *entry.value;
    builder_.declare_constraint(name, entry.key->place);
    const YamlNode& type = node.at("type", what);
    if (lower(type.as_text("'type'")) == "intention") {
      check_keys(node, {"type", "function", "source", "variables", "description"}, what);
      const YamlNode* source = node.find("source");
      add_intention(context_, name, node.at("function", what),
                    source != nullptr ? &modules_.load(*source, builder_) : nullptr);
    } else if (lower(type.text) == "extensional") {
      check_keys(node, {"type", "variables", "values", "default", "description"}, what);
      add_extensional(context_, name, node);
    } else if (lower(type.text) == "no_overlap" || lower(type.text) == "cumulative") {
      add_resources(context_, name, node, lower(type.text) == "cumulative");
    } else {
      type.place.fail(unknown("type", type.text, {"intention", "extensional", "no_overlap", "cumulative"}));
    }
  }

  /// These lists name constraints too, which have no owner here.
  std::optional<int> hosted_variable(const YamlNode& name) const {
    const std::string& text = name.as_text("a computation's name");
    if (!builder_.find_variable(text) && (constraints_.contains(text) || symbols_.contains(text))) return std::nullopt;
    return builder_.variable_named(text, name.place);
  }

  void offer(int variable, AgentId agent) {
    AgentId& owner = builder_.variable(variable).owner;
    if (!owner.valid()) owner = agent;
  }

  void read_distribution() {
    for (const YamlNode* section : sections_["distribution"]) {
      distribute(
          *section, [&](const YamlNode& name) { return builder_.agent(name.as_text("an agent's name")); },
          [&](const YamlNode& name) {
            const std::optional<int> variable = hosted_variable(name);
            return variable ? &builder_.variable(*variable) : nullptr;
          });
    }
  }

  void read_hints() {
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

  void read_hosting_costs() {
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

  Modules modules_;
  ProblemBuilder builder_;
  std::unordered_map<std::string, Symbol> symbols_;
  Patterns patterns_;
  Context context_;
  std::map<std::string, std::vector<const YamlNode*>> sections_;
  std::map<std::string, Values> domains_;
  std::unordered_set<std::string> constraints_;
  bool declares_agents_ = false;
  Place start_;
};

}  // namespace
}  // namespace pydcop

bool continues_section(const Source& source) {
  for (const std::string_view line : split(source.text, '\n')) {
    const std::string_view content = trim(line);
    if (content.empty() || content.starts_with('#')) continue;
    const bool section =
        std::ranges::find(pydcop::kSections, content.substr(0, content.find(':'))) != pydcop::kSections.end();
    return line.starts_with("- ") || (line.starts_with(' ') && !section && !content.starts_with('{'));
  }
  return false;
}

Problem read_pydcop(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop,
                    const ReadOptions& options) {
  return pydcop::Reader(documents, warn, stop, options).read();
}

}  // namespace mva::core
