#include "cli/split_configuration.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.hpp"

namespace mva::core {

std::string configuration_for_split(const std::string& folder, const Options& options, const Warn& warn) {
  const auto absolute = [](const std::string& path) { return std::filesystem::absolute(path).string(); };
  std::map<std::string, std::map<std::string, std::string>> values;  // by agent and key
  for (const auto& [key, value, agent, origin] : options.settings)
    values[agent][key] = option_named(key).kind == OptionSpec::Kind::path ? absolute(value) : value;
  std::map<std::string, std::string> common = std::move(values[""]);
  values.erase("");

  for (const char* key : {"distribution", "partition"}) common.erase(key);  // the split has done what they say
  const std::pair<const char*, bool> of_the_whole[]{{"reformulation", options.reformulation != Reformulation::mva},
                                                    {"pool_agents", options.pool_agents == PoolAgents::all},
                                                    {"placement", options.places_by_work},
                                                    {"change_cost", options.change_cost.has_value()},
                                                    {"soften", options.soften},
                                                    {"solutions", options.solutions.has_value()},
                                                    {"differ", options.differ.has_value()}};
  for (const auto& [key, is_given] : of_the_whole) {
    if (!is_given) continue;
    warn(fmt::format("{}: {} is left out, since it needs the whole problem and not a split one", key,
                     printable(common[key])));
    common.erase(key);
  }

  std::string text = fmt::format("problem: {}\n", json_string(absolute(folder)));
  for (const auto& [key, value] : common) text += fmt::format("{}: {}\n", key, json_string(value));
  if (!values.empty()) text += "agents:\n";
  for (const auto& [agent, own] : values) {
    text += fmt::format("  {}:\n", json_string(agent));
    for (const auto& [key, value] : own) text += fmt::format("    {}: {}\n", key, json_string(value));
  }
  return text;
}

}  // namespace mva::core
