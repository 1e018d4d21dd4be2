#include "formats/writers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "base/text.hpp"

namespace mva::core {
namespace {

/// A table or a sparse table, as its most common cost and the tuples of each other cost.
struct Listing {
  Listing(const FunctionKind& kind, const std::function<std::string(int variable, Value)>& spell,
          bool never_empty = false) {
    const auto list = [&](std::span<const Value> tuple, Cost cost) {
      ++size;
      std::string& text = tuples[cost].emplace_back();
      for (int i = 0; i < count(scope); ++i) text.append(i > 0 ? " " : "").append(spell(scope[i], tuple[i]));
    };
    if (const auto* sparse = std::get_if<SparseTable>(&kind)) {
      std::tie(scope, otherwise) = std::pair(sparse->scope, sparse->costs.back());
      for (const std::vector<Value>& tuple : sparse->tuples) list(tuple, sparse->costs[size]);
      return;
    }
    const auto& table = std::get<CostTable>(kind);
    scope = table.scope;
    std::map<Cost, std::size_t> uses;
    for (const Cost cost : table.costs) ++uses[cost];
    otherwise = std::max_element(uses.begin(), uses.end(), [](auto& a, auto& b) { return a.second < b.second; })->first;
    std::vector<Value> tuple(table.arity());
    for (const Cost cost : table.costs) {
      if (cost != otherwise || (never_empty && uses.size() == 1 && size == 0)) list(tuple, cost);
      next_tuple(tuple, table.sizes);
    }
  }

  std::vector<int> scope;
  Cost otherwise;
  std::size_t size = 0;
  std::map<Cost, std::vector<std::string>> tuples;
};

class UniqueNames {
 public:
  std::string claim(const std::string& wanted) {
    std::string name = wanted;
    while (!taken_.insert(name).second) name = fmt::format("{}_{}", wanted, ++repeats_[wanted] + 1);
    return name;
  }

 private:
  std::unordered_set<std::string> taken_;
  std::unordered_map<std::string, int> repeats_;
};

/// The distinct domains. One with a value that the format cannot spell is written as positions instead.
class Domains {
 public:
  Domains(const Problem& problem, const std::function<bool(const std::vector<Label>&)>& spellable, const Warn& warn) {
    std::map<const void*, int> known;
    bool warned = false;
    for (const Variable& variable : problem.variables) {
      const auto [entry, is_new] = known.emplace(variable.domain.get(), count(all));
      of_variable.push_back(entry->second);
      if (!is_new) continue;
      const bool kept = spellable(*variable.domain);
      all.push_back(kept ? variable.domain : counting_domain(variable.size()));
      if (!kept && !std::exchange(warned, true))
        warn(fmt::format("this format cannot spell the values of {}; such domains are written as positions 0, 1, ...",
                         quote(variable.name)));
    }
  }
  /// Tuples spell truth as Python does.
  Listing list(const FunctionKind& table, bool never_empty) const {
    const auto spell = [&](int variable, Value value) -> std::string {
      const Label& label = (*all[of_variable[variable]])[value];
      return label.kind != Label::Kind::boolean ? label.text : label.text == "true" ? "True" : "False";
    };
    return {table, spell, never_empty};
  }

  std::vector<Domain> all;
  std::vector<int> of_variable;
};

bool are_integers(const std::vector<Label>& labels) {
  return std::ranges::all_of(
      labels, [](const Label& label) { return label.kind == Label::Kind::number && parse_integer(label.text); });
}

bool is_phrase(const Label& label) {
  return label.text.find(' ') != std::string::npos;
}

/// Spaces separate the values of a tuple, and the reader takes the longest that fits. So a value of several words is
/// read back only if no other value is its first few.
bool fit_tuples(const std::vector<Label>& labels) {
  const bool phrases = std::ranges::any_of(labels, is_phrase);
  std::unordered_set<std::string_view> texts;
  for (const Label& label : labels)
    texts.insert(label.kind != Label::Kind::boolean ? std::string_view(label.text)
                 : label.text == "true"             ? "True"
                                                    : "False");
  return std::ranges::all_of(texts, [&](std::string_view text) {
    if (text.empty() || trim(text) != text || text.find_first_of("|\t\n\v\f\r") != text.npos ||
        text.find("..") != text.npos)
      return false;
    for (std::size_t space = 0; (space = text.find(' ', space + 1)) != text.npos;) {
      if (texts.contains(text.substr(0, space))) return false;
    }
    return !phrases || (text[0] != '\'' && text[0] != '"');
  });
}

bool has_upper_bound(const Problem& problem, const Warn& warn) {
  const CostScale& scale = problem.scale;
  if (scale.limit > problem.dearest_total()) return false;
  if (scale.maximise)
    warn(fmt::format("the lower bound {} is left out; only WCSP can hold it", scale.show_exactly(scale.limit)));
  return !scale.maximise;
}

/// Other tools cannot read a constant function, so it goes on the first variable.
FunctionKind with_scope(const Function& function, const Problem& problem) {
  if (!function.scope().empty() || problem.variables.empty()) return function.kind;
  return CostTable::filled({0}, std::array{problem.variables[0].size()}, function.costs()[0]);
}

/// In the file's terms. `infinity` is how the format spells it.
std::string show_entry(Cost cost, const Function& function, const CostScale& scale, const std::string& infinity) {
  return cost < kForbidden ? scale.show_part(cost + function.offset) : (scale.maximise ? "-" : "") + infinity;
}

std::string escape_xml(std::string_view text) {
  std::string result;
  for (const char c : printable(text))
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '"' ? "&quot;" : std::string{c};
  return result;
}

/// FRODO drops the constraints of a variable without an owner, and its schema wants an agent. Adds to `agents`.
std::vector<int> xcsp_owners(const Problem& problem, std::vector<std::string>& agents, const Warn& warn) {
  UniqueNames unique;
  for (const std::string& agent : agents) unique.claim(agent);
  std::vector<int> owners;
  for (const Variable& variable : problem.variables) {
    const int follows = variable.auxiliary_of >= 0 && variable.auxiliary_of < count(owners)
                            ? owners[variable.auxiliary_of]
                            : count(agents);
    owners.push_back(variable.owner.valid() ? static_cast<int>(variable.owner) : follows);
    if (owners.back() == count(agents)) agents.push_back(unique.claim(fmt::format("a{}", agents.size())));
  }
  if (agents.size() > problem.agents.size())
    warn("FRODO needs an owner for every variable, so each that had none has its own agent; --partition gives others");
  if (agents.empty()) agents.emplace_back("a0");
  return owners;
}

/// In YAML 1.1 a real number needs its point, and pyDCOP takes a list of one for a range.
std::string yaml_values(const std::vector<Label>& labels) {
  if (labels.size() == 1 && labels[0].kind == Label::Kind::number && parse_integer(labels[0].text))
    return fmt::format("{0} .. {0}", labels[0].text);
  std::vector<std::string> words;
  for (const Label& label : labels) {
    std::string& word = words.emplace_back(label.json());
    const std::size_t exponent = word.find('e');
    if (label.kind == Label::Kind::number && exponent != std::string::npos && word.find('.') == std::string::npos)
      word.insert(exponent, ".0");
  }
  return join(words, ", ");
}

std::vector<std::string> xcsp_names(const Problem& problem, UniqueNames& unique, const Warn& warn) {
  std::vector<std::string> names;
  bool warned = false;
  for (const Variable& variable : problem.variables) {
    std::string name = variable.name;
    std::replace_if(name.begin(), name.end(), is_space, '_');
    name = unique.claim(name);
    if (name != variable.name && !std::exchange(warned, true))
      warn(fmt::format("XCSP separates names by spaces; {} is written as {}", quote(variable.name), quote(name)));
    names.push_back(escape_xml(name));
  }
  return names;
}

std::string section(std::string_view name, std::string_view counter, std::size_t size, const std::string& content) {
  return fmt::format("<{0} {1}=\"{2}\">\n{3}</{0}>\n", name, counter, size, content);
}

}  // namespace

std::string to_xcsp(const Problem& problem, const Warn& warn) {
  const Domains domains(problem, are_integers, warn);
  UniqueNames unique;  // of variables and constraints
  const std::vector<std::string> names = xcsp_names(problem, unique, warn);
  std::vector<std::string> agent_names = problem.agents;
  const std::vector<int> owners = xcsp_owners(problem, agent_names, warn);
  std::string agents;
  std::string values;
  std::string variables;
  std::string relations;
  std::string constraints;
  for (const std::string& agent : agent_names) agents += fmt::format("  <agent name=\"{}\"/>\n", escape_xml(agent));
  for (std::size_t d = 0; d < domains.all.size(); ++d) {
    std::vector<std::string> words;
    for (const Label& label : *domains.all[d]) words.push_back(label.text);
    values += fmt::format("  <domain name=\"d{}\" nbValues=\"{}\">{}</domain>\n", d, words.size(), join(words, " "));
  }
  for (std::size_t v = 0; v < names.size(); ++v) {
    variables += fmt::format("  <variable name=\"{}\" domain=\"d{}\" agent=\"{}\"/>\n", names[v],
                             domains.of_variable[v], escape_xml(agent_names[owners[v]]));
  }
  int widest = 1;
  for (std::size_t f = 0; f < problem.functions.size(); ++f) {
    const Function& function = problem.functions[f];
    const auto show = [&](Cost cost) { return show_entry(cost, function, problem.scale, "infinity"); };
    const Listing listing = domains.list(with_scope(function, problem), true);
    std::vector<std::string> runs;
    for (const auto& [cost, tuples] : listing.tuples) runs.push_back(show(cost) + ":" + join(tuples, "|"));
    std::vector<std::string> scope;
    for (const int variable : listing.scope) scope.push_back(names[variable]);
    widest = std::max(widest, count(scope));
    relations += fmt::format(
        "  <relation name=\"r{}\" arity=\"{}\" nbTuples=\"{}\" semantics=\"soft\" defaultCost=\"{}\">{}</relation>\n",
        f, scope.size(), listing.size, show(listing.otherwise), join(runs, "|"));
    constraints += fmt::format("  <constraint name=\"{}\" arity=\"{}\" scope=\"{}\" reference=\"r{}\"/>\n",
                               escape_xml(unique.claim(function.name)), scope.size(), join(scope, " "), f);
  }
  const std::string bound =
      has_upper_bound(problem, warn)
          ? fmt::format("<?mva upper-bound {}?>\n", problem.scale.show_exactly(problem.scale.limit))
          : "";
  if (problem.scale.decimals > 0)
    warn("FRODO truncates decimal costs by default; set utilClass to AddableReal in its agent's configuration");
  if (!bound.empty()) warn("FRODO has no upper bound; it is written where only mva-agent reads it");
  return fmt::format(
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}<instance "
             "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" "
             "xsi:noNamespaceSchemaLocation=\"src/frodo2/algorithms/XCSPschema.xsd\">\n<presentation name=\"{}\" "
             "maxConstraintArity=\"{}\" maximize=\"{}\" format=\"XCSP 2.1_FRODO\"/>\n",
             bound, escape_xml(problem.name), widest, problem.scale.maximise) +
         section("agents", "nbAgents", agent_names.size(), agents) +
         section("domains", "nbDomains", domains.all.size(), values) +
         section("variables", "nbVariables", names.size(), variables) +
         section("relations", "nbRelations", problem.functions.size(), relations) +
         section("constraints", "nbConstraints", problem.functions.size(), constraints) + "</instance>\n";
}

std::string to_pydcop(const Problem& problem, const Warn& warn) {
  const Domains domains(problem, fit_tuples, warn);
  if (std::ranges::any_of(domains.all, [](const Domain& domain) { return std::ranges::any_of(*domain, is_phrase); }))
    warn("pyDCOP cannot read values of several words in a table; only mva-agent does");
  std::string text =
      fmt::format("name: {}\nobjective: {}\n", json_string(problem.name), problem.scale.maximise ? "max" : "min");
  if (has_upper_bound(problem, warn)) {
    text += fmt::format("upper_bound: {}\n", problem.scale.show_exactly(problem.scale.limit));
    warn("pyDCOP ignores upper_bound; only mva-agent reads it");
  }
  text += "domains:\n";
  for (std::size_t d = 0; d < domains.all.size(); ++d)
    text += fmt::format("  d{}: {{values: [{}]}}\n", d, yaml_values(*domains.all[d]));
  text += "variables:\n";
  for (std::size_t v = 0; v < problem.variables.size(); ++v) {
    const Variable& variable = problem.variables[v];
    text += fmt::format("  {}: {{domain: d{}{}}}\n", json_string(variable.name), domains.of_variable[v],
                        variable.owner.valid() ? ", agent: " + json_string(problem.agents[variable.owner]) : "");
  }
  text += problem.functions.empty() ? "constraints: {}\n" : "constraints:\n";
  UniqueNames unique;
  for (const Function& function : problem.functions) {
    const auto show = [&](Cost cost) { return show_entry(cost, function, problem.scale, ".inf"); };
    const Listing listing = domains.list(with_scope(function, problem), false);
    std::vector<std::string> scope;
    for (const int variable : listing.scope) scope.push_back(json_string(problem.variables[variable].name));
    text += fmt::format("  {}:\n    type: extensional\n    variables: [{}]\n    default: {}\n    values:{}\n",
                        json_string(unique.claim(function.name)), join(scope, ", "), show(listing.otherwise),
                        listing.size == 0 ? " {}" : "");
    for (const auto& [cost, tuples] : listing.tuples)
      text += fmt::format("      {}: {}\n", show(cost), json_string(join(tuples, " | ")));
  }
  if (problem.agents.size() < problem.variables.size()) {
    warn(problem.agents.empty() ? "pyDCOP needs agents to solve a problem, and this one declares none; add them under "
                                  "'agents', or use --partition"
                                : "pyDCOP ignores 'agent' on a variable, and by default needs an agent for each; give "
                                  "it a distribution with -d");
  }
  std::vector<std::string> agents;
  for (const std::string& agent : problem.agents) agents.push_back(json_string(agent));
  return text + fmt::format("agents: [{}]\n", join(agents, ", "));
}

std::string to_wcsp(const Problem& problem, const Warn& warn) {
  const CostScale& scale = problem.scale;
  if (std::ranges::any_of(problem.variables, [](const Variable& variable) { return variable.owner.valid(); }))
    warn("WCSP has no agents, so the owners of the variables are lost");
  const Cost constant = std::max<Cost>(scale.offset, 0);
  if (scale.maximise || scale.decimals > 0 || scale.offset < 0) {
    warn(fmt::format("WCSP minimises whole costs that are not negative: original cost = {} * WCSP cost + {}",
                     scale.show_part(1), scale.show_part(scale.offset - constant)));
  }
  const Cost bound = std::min(scale.limit, problem.dearest_total() + 1) + constant;
  // One word, which cannot be taken for the start of another format.
  std::string name = printable(problem.name.empty() ? "problem" : problem.name);
  std::replace_if(
      name.begin(), name.end(), [](char c) { return is_space(c) || c == '#' || c == '<' || c == ':'; }, '_');
  std::vector<std::string> sizes;
  int largest = 0;
  for (const Variable& variable : problem.variables) {
    sizes.push_back(std::to_string(variable.size()));
    largest = std::max(largest, variable.size());
  }
  std::string text = fmt::format("{} {} {} {} {}\n{}\n0 {} 0\n", name, sizes.size(), largest,
                                 problem.functions.size() + 1, bound, join(sizes, " "), constant);
  for (const Function& function : problem.functions) {
    const Listing listing(function.kind, [](int /*variable*/, Value value) { return std::to_string(value); });
    text += std::to_string(listing.scope.size());
    for (const int variable : listing.scope) text += fmt::format(" {}", variable);
    text += fmt::format(" {} {}\n", std::min(listing.otherwise, bound), listing.size);
    for (const auto& [cost, tuples] : listing.tuples) {
      for (const std::string& tuple : tuples) text += fmt::format("{} {}\n", tuple, std::min(cost, bound));
    }
  }
  return text;
}

}  // namespace mva::core
