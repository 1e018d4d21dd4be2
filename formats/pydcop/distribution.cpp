#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/readers.hpp"
#include "formats/yaml.hpp"

namespace mva::core {

void apply_distribution(Problem& problem, const Source& source) {
  const YamlDocument document(source);
  document.refuse_repeats();
  std::unordered_map<std::string, int> agents;
  std::unordered_map<std::string, int> variables;
  std::unordered_set<std::string> constraints;
  std::vector<std::string> names;
  for (const std::string& agent : problem.agents) agents.emplace(agent, count(agents));
  for (const Variable& variable : problem.variables)
    variables.emplace(names.emplace_back(variable.name), count(variables));
  for (const Function& function : problem.functions) constraints.insert(function.name);

  std::vector<bool> placed(problem.variables.size());
  for (const auto& [agent, hosted] :
       document.root().at("distribution", "the distribution file").as_map("'distribution'")) {
    const auto [known, is_new] = agents.emplace(agent->text, count(problem.agents));
    if (is_new) problem.agents.push_back(agent->text);
    for (const YamlNode* name : hosted->as_list("what an agent hosts")) {
      const auto variable = variables.find(name->as_text("a variable's name"));
      if (variable == variables.end()) {
        if (constraints.contains(name->text)) continue;
        name->place.fail(unknown("variable or constraint", name->text, names));
      }
      if (placed[variable->second]) name->place.fail(fmt::format("{} is given to an agent twice", quote(name->text)));
      placed[variable->second] = true;
      problem.variables[variable->second].owner = AgentId(known->second);
    }
  }
}

}  // namespace mva::core
