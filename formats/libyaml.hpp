// libyaml reads a long file several times as fast as yaml-cpp. But it refuses some files that yaml-cpp takes, and reads
// a few rare forms otherwise, so those are left to yaml-cpp.
#pragma once

#include <string_view>

namespace YAML {
class EventHandler;
}

namespace mva::core {

/// Gives the handler the events that yaml-cpp would, though an empty value may have another line. Returns false,
/// perhaps after some events, if the text is one for yaml-cpp.
bool parse_with_libyaml(std::string_view text, YAML::EventHandler& handler);

}  // namespace mva::core
