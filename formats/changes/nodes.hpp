// Trees like those of a YAML file, made in memory: from a line of JSON, or by editing others.
#pragma once

#include "formats/yaml.hpp"

namespace mva::core {

/// It owns the nodes that it makes.
class Nodes {
 public:
  YamlNode& make(YamlNode::Kind kind, Place place) {
    return nodes_.emplace_back(YamlNode{kind, place, {}, false, {}, {}});
  }
  YamlNode& map(Place place) { return make(YamlNode::Kind::map, place); }
  YamlNode& scalar(std::string text, Place place, bool quoted = true);
  /// The copy shares its children.
  YamlNode& copy(const YamlNode& node) { return nodes_.emplace_back(node); }
  YamlNode& copy_all(const YamlNode& node);
  /// In place of any entry that has this key.
  void set(YamlNode& map, std::string_view key, const YamlNode& value);
  /// A JSON object, all of whose nodes have this place. Throws InputError.
  const YamlNode& parse(std::string_view json, Place place);

 private:
  std::deque<YamlNode> nodes_;
};

}  // namespace mva::core
