// One change to a problem, as docs/replanning.md describes it.
#pragma once

#include "formats/changes/nodes.hpp"

namespace mva::core {

/// The keys under which a change has named entries. All but the last are sections of a file, too.
enum class Section : std::uint8_t { parties, domains, variables, external_variables, constraints, contributions, fix };
inline constexpr std::array<std::string_view, 7> kSectionNames{
    "parties", "domains", "variables", "external_variables", "constraints", "contributions", "fix"};

struct Change {
  /// Throws InputError. The name of the file must outlive whatever the change is applied to.
  static Change parse(std::string_view json, Place place);

  const std::vector<YamlNode::Entry>& operator[](Section section) const { return entries[static_cast<int>(section)]; }

  std::shared_ptr<Nodes> nodes;  ///< also for the entries that are edited on its behalf
  Place place;
  std::array<std::vector<YamlNode::Entry>, kSectionNames.size()> entries = {};
  std::vector<const YamlNode*> agents = {};
  std::vector<const YamlNode*> removed_constraints = {};
  std::vector<const YamlNode*> removed_variables = {};
  std::vector<const YamlNode*> removed_agents = {};
  const YamlNode* party = nullptr;  ///< these two say whose file it changes
  bool is_agreed = false;
};

}  // namespace mva::core
