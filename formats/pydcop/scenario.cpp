#include "formats/pydcop/scenario.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"
#include "formats/yaml.hpp"

namespace mva::core::pydcop {
namespace {

double delay_of(const YamlNode& node) {
  const double seconds = parse_real(node.as_text("'delay'")).value_or(NAN);
  if (!std::isfinite(seconds) || seconds < 0)
    node.place.fail(fmt::format("{} is not a number of seconds", quote(node.text)));
  return seconds;
}

void read_action(const YamlNode& action, Event& event) {
  const std::vector<std::string> types{"remove_agent", "add_agent"};
  const YamlNode& type = action.at("type", "an action");
  if (std::ranges::count(types, type.as_text("'type'")) == 0) type.place.fail(unknown("action", type.text, types));
  const YamlNode& agent = action.at("agent", "the action " + type.text);
  (type.text == types[0] ? event.removed : event.added).push_back({agent.as_text("an agent's name"), agent.place});
}

}  // namespace

std::vector<Event> read_scenario(const Source& source) {
  const YamlDocument document(source);
  document.refuse_repeats();
  std::vector<Event> events;
  double seconds = 0;
  for (const YamlNode* node : document.root().at("events", "the scenario").as_list("'events'")) {
    const std::string what = "event " + quote(node->at("id", "an event").as_text("'id'"));
    const YamlNode* delay = node->find("delay");
    const YamlNode* actions = node->find("actions");
    if ((delay == nullptr) == (actions == nullptr)) node->place.fail(what + " needs either 'delay' or 'actions'");
    if (delay != nullptr) {
      seconds += delay_of(*delay);
      continue;
    }
    Event event{seconds, {}, {}};
    for (const YamlNode* action : actions->as_list("'actions'")) read_action(*action, event);
    events.push_back(std::move(event));
  }
  return events;
}

}  // namespace mva::core::pydcop
