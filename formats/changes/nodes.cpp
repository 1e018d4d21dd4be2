#include "formats/changes/nodes.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/json.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

/// Numbers keep the digits that they were written with.
class NodeBuilder : public Json::json_sax_t {
 public:
  NodeBuilder(Nodes& nodes, Place place, std::size_t length) : nodes_(nodes), place_(place), length_(length) {}

  bool null() override { return attach(nodes_.make(YamlNode::Kind::null, place_)); }
  bool boolean(bool value) override { return plain(value ? "true" : "false"); }
  bool number_integer(Json::number_integer_t value) override { return plain(std::to_string(value)); }
  bool number_unsigned(Json::number_unsigned_t value) override { return plain(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override { return plain(text); }
  bool string(std::string& value) override { return attach(nodes_.scalar(std::move(value), place_)); }
  bool binary(Json::binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(YamlNode::Kind::map); }
  bool start_array(std::size_t /*size*/) override { return open(YamlNode::Kind::list); }
  bool key(std::string& name) override {
    open_.back()->entries.push_back({&nodes_.scalar(std::move(name), place_), nullptr});
    return true;
  }
  bool end_object() override {
    keys_.clear();
    for (const YamlNode::Entry& entry : open_.back()->entries) keys_.emplace_back(entry.key->text);
    std::ranges::sort(keys_);
    if (const auto twice = std::ranges::adjacent_find(keys_); twice != keys_.end())
      place_.fail("duplicate key " + quote(*twice));
    return end_array();
  }
  bool end_array() override { return open_.pop_back(), true; }
  bool parse_error(std::size_t offset, const std::string& token, const Json::exception& /*error*/) override {
    place_.fail(offset > length_ ? "the JSON ends early; a change is one line" : "malformed JSON at " + quote(token));
  }

  const YamlNode* root = nullptr;

 private:
  bool plain(std::string text) { return attach(nodes_.scalar(std::move(text), place_, false)); }
  bool attach(const YamlNode& node) {
    if (open_.empty()) return root = &node, true;
    YamlNode& parent = *open_.back();
    (parent.kind == YamlNode::Kind::map ? parent.entries.back().value : parent.items.emplace_back()) = &node;
    return true;
  }
  bool open(YamlNode::Kind kind) {
    if (count(open_) >= limits::kNesting)
      place_.fail(fmt::format("nesting is past the limit of {} levels", limits::kNesting));
    YamlNode& node = nodes_.make(kind, place_);
    attach(node);
    open_.push_back(&node);
    return true;
  }

  Nodes& nodes_;
  Place place_;
  std::size_t length_;
  std::vector<YamlNode*> open_;
  std::vector<std::string_view> keys_;
};

}  // namespace

YamlNode& Nodes::scalar(std::string text, Place place, bool quoted) {
  return nodes_.emplace_back(YamlNode{YamlNode::Kind::scalar, place, std::move(text), quoted, {}, {}});
}

YamlNode& Nodes::copy_all(const YamlNode& node) {
  YamlNode& own = copy(node);
  for (const YamlNode*& item : own.items) item = &copy_all(*item);
  for (YamlNode::Entry& entry : own.entries) entry = {&copy(*entry.key), &copy_all(*entry.value)};
  return own;
}

void Nodes::set(YamlNode& map, std::string_view key, const YamlNode& value) {
  const auto known = std::ranges::find_if(map.entries, [&](const auto& entry) { return entry.key->text == key; });
  known != map.entries.end() ? static_cast<void>(known->value = &value)
                             : map.entries.push_back({&scalar(std::string(key), map.place), &value});
}

const YamlNode& Nodes::parse(std::string_view json, Place place) {
  NodeBuilder builder(*this, place, json.size());
  Json::sax_parse(json, &builder);
  if (builder.root == nullptr || builder.root->kind != YamlNode::Kind::map)
    place.fail("a change must be a JSON object");
  return *builder.root;
}

}  // namespace mva::core
