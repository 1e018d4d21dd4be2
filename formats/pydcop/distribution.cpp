#include "formats/pydcop/distribution.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/readers.hpp"

namespace mva::core {

void pydcop::distribute(const YamlNode& distribution, const std::function<AgentId(const YamlNode&)>& agent_named,
                        const std::function<Variable*(const YamlNode&)>& variable_named) {
  std::unordered_set<const Variable*> placed;
  for (const auto& [name, hosted] : distribution.as_map("'distribution'")) {
    const AgentId agent = agent_named(*name);
    for (const YamlNode* item : hosted->as_list("what an agent hosts")) {
      Variable* variable = variable_named(*item);
      if (variable == nullptr) continue;
      if (!placed.insert(variable).second)
        item->place.fail(fmt::format("{} is given to an agent twice", quote(item->text)));
      variable->owner = agent;
    }
  }
}

void apply_distribution(Problem& problem, const Source& source) {
  const YamlDocument document(source);
  // The rest of a problem's own file may repeat keys, as pyDCOP allows.
  if (document.root().find("variables") == nullptr) document.refuse_repeats();
  std::unordered_map<std::string, int> agents;
  std::unordered_map<std::string, Variable*> computations;
  std::vector<std::string> names;
  for (const std::string& agent : problem.agents) agents.emplace(agent, count(agents));
  for (Variable& variable : problem.variables) computations.emplace(names.emplace_back(variable.name), &variable);
  for (const Function& function : problem.functions) computations.emplace(function.name, nullptr);
  pydcop::distribute(
      document.root().at("distribution", "the distribution file"),
      [&](const YamlNode& name) {
        const auto [known, is_new] = agents.emplace(name.text, count(problem.agents));
        if (is_new) problem.agents.push_back(name.text);
        return AgentId(known->second);
      },
      [&](const YamlNode& name) {
        const auto found = computations.find(name.as_text("a variable's name"));
        if (found == computations.end()) name.place.fail(unknown("variable or constraint", name.text, names));
        return found->second;
      });
}

std::unordered_map<std::string, std::string> owners_in(const Source& distribution) {
  const YamlDocument document(distribution);
  std::unordered_map<std::string, std::string> owners;
  for (const auto& [agent, hosted] :
       document.root().at("distribution", "the distribution file").as_map("'distribution'")) {
    for (const YamlNode* name : hosted->as_list("what an agent hosts")) owners[name->text] = agent->text;
  }
  return owners;
}

}  // namespace mva::core
