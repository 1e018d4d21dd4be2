// A YAML document as a small tree that knows its lines, with aliases and merge keys resolved.
#pragma once

#include <deque>

#include "base/resources.hpp"
#include "formats/source.hpp"

namespace mva::core {

struct YamlNode {
  enum class Kind { null, scalar, list, map };
  struct Entry {
    const YamlNode* key;
    const YamlNode* value;
  };

  Kind kind = Kind::null;
  Place place;
  std::string text;
  bool quoted = false;
  std::vector<const YamlNode*> items;
  std::vector<Entry> entries;

  const YamlNode* find(std::string_view key) const;
  /// These fail with a message about `what` when the node is of another kind. Null counts as an empty list or map.
  const YamlNode& at(std::string_view key, std::string_view what) const;
  const std::string& as_text(std::string_view what) const;
  const std::vector<Entry>& as_map(std::string_view what) const;
  /// A single scalar counts as a list of one.
  std::vector<const YamlNode*> as_list(std::string_view what) const;
};

/// `source` must outlive it.
class YamlDocument {
 public:
  /// With a `heading`, the text is read as if a line with that key came before it.
  explicit YamlDocument(const Source& source, const Stop& stop = Stop(), const std::string& heading = "");
  /// Of nodes that were made elsewhere, and outlive it.
  explicit YamlDocument(const YamlNode& root) : root_(&root) {}
  YamlDocument(const YamlDocument&) = delete;
  YamlDocument& operator=(const YamlDocument&) = delete;

  const YamlNode& root() const { return *root_; }
  /// The keys that their map already had. The last value counts.
  const std::vector<const YamlNode*>& repeats() const { return repeats_; }
  void refuse_repeats() const;

 private:
  std::deque<YamlNode> nodes_;
  const YamlNode* root_;
  std::vector<const YamlNode*> repeats_;
};

}  // namespace mva::core
