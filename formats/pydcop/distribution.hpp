// pyDCOP's distributions, which say what each agent hosts. A problem's own file may hold one.
#pragma once

#include "formats/yaml.hpp"

namespace mva::core::pydcop {

/// Gives variables their owners, in place of any that they had. `variable_named` gives null for a constraint.
void distribute(const YamlNode& distribution, const std::function<AgentId(const YamlNode& name)>& agent_named,
                const std::function<Variable*(const YamlNode& name)>& variable_named);

}  // namespace mva::core::pydcop
