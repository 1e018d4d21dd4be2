#include "formats/yaml.hpp"

#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <memory_resource>
#include <sstream>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "formats/libyaml.hpp"
#include "model/limits.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

using Kind = YamlNode::Kind;

[[noreturn]] void too_deep(Place place) {
  place.fail(fmt::format("nesting is past the limit of {} levels", limits::kNesting));
}

/// yaml-cpp reads a whole bracketed value ahead before it reports any of it, so a flood of brackets is refused here.
void refuse_bracket_floods(const Source& source) {
  int line = 1;
  int open = 0;
  for (const char c : source.text) {
    if (c == '\n') ++line;
    if (c == ']' || c == '}') open = std::max(open - 1, 0);
    if ((c == '[' || c == '{') && ++open > 50 * limits::kNesting) too_deep(source.at(line));
  }
}

class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const Source& source, std::deque<YamlNode>& nodes, const Stop& stop, int first_line)
      : source_(source), nodes_(nodes), stop_(stop), first_line_(first_line) {}
  const std::vector<const YamlNode*>& repeats() const { return repeats_; }
  Place place(const YAML::Mark& mark) const { return source_.at(mark.line + first_line_); }
  Place last_place() const { return nodes_.back().place; }
  const YamlNode* root() const { return root_; }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override { anchors_.clear(); }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    attach({&make(Kind::null, mark, ""), anchor, 1});
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) place(mark).fail("an alias refers to the node that contains it");
    aliased_ += found->second.size;
    if (aliased_ > limits::kAliasedNodes)
      place(mark).fail(fmt::format("aliases expand past the limit of {} nodes", limits::kAliasedNodes));
    attach({found->second.node, YAML::NullAnchor, found->second.size});
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    YamlNode& node = make(Kind::scalar, mark, tag);
    node.text = value;
    node.quoted = tag == "!" || tag.ends_with(":str");
    attach({&node, anchor, 1 + value.size() / 16});
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(make(Kind::list, mark, tag), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(make(Kind::map, mark, tag), anchor);
  }
  void OnSequenceEnd() override {
    open_.back().node->items.assign(children().begin(), children().end());
    close();
  }
  void OnMapEnd() override {
    pair_up(*open_.back().node, children());
    close();
  }

 private:
  struct Subtree {
    YamlNode* node;
    YAML::anchor_t anchor;
    std::size_t size;  // with aliases expanded
    std::size_t first_child = 0;
  };

  std::span<const YamlNode* const> children() const { return std::span(children_).subspan(open_.back().first_child); }

  YamlNode& make(Kind kind, const YAML::Mark& mark, const std::string& tag) {
    stop_.check();
    if (tag.size() > 1 && (!tag.starts_with("tag:yaml.org,2002:") || tag.find("python") != std::string::npos)) {
      place(mark).fail(fmt::format("the tag {} is not supported", quote(tag)));
    }
    YamlNode& node = nodes_.emplace_back();
    node.kind = kind;
    node.place = place(mark);
    return node;
  }

  void open(YamlNode& node, YAML::anchor_t anchor) {
    if (count(open_) >= limits::kNesting) too_deep(node.place);
    open_.push_back({&node, anchor, 1, children_.size()});
  }

  void close() {
    const Subtree finished = open_.back();
    open_.pop_back();
    children_.resize(finished.first_child);
    attach(finished);
  }

  void attach(Subtree child) {
    if (child.anchor != YAML::NullAnchor) anchors_[child.anchor] = child;
    if (!open_.empty()) {
      children_.push_back(child.node);
      open_.back().size += child.size;
    } else if (root_ == nullptr || root_->kind == Kind::null) {
      root_ = child.node;
    } else if (child.node->kind != Kind::null) {
      child.node->place.fail("a second YAML document; put it in a file of its own");
    }
  }

  void pair_up(YamlNode& map, std::span<const YamlNode* const> items) {
    std::array<std::byte, 1024> room;  // most maps are small
    std::pmr::monotonic_buffer_resource memory(room.data(), room.size());
    std::pmr::unordered_map<std::string_view, std::size_t> seen(items.size() / 2, &memory);
    map.entries.reserve(items.size() / 2);
    std::vector<const YamlNode*> merged;
    for (std::size_t i = 0; i + 1 < items.size(); i += 2) {
      const YamlNode& key = *items[i];
      if (key.as_text("a key") == "<<" && !key.quoted) {
        const auto more = items[i + 1]->kind == Kind::list ? items[i + 1]->items : std::vector{items[i + 1]};
        merged.insert(merged.begin(), more.begin(), more.end());
      } else if (const auto [earlier, is_new] = seen.emplace(key.text, map.entries.size()); is_new) {
        map.entries.push_back({&key, items[i + 1]});
      } else {
        map.entries[earlier->second] = {&key, items[i + 1]};
        repeats_.push_back(&key);
      }
    }
    for (const YamlNode* other : merged) {
      for (const YamlNode::Entry& entry : other->as_map("what '<<' merges")) {
        if (seen.emplace(entry.key->text, 0).second) map.entries.push_back(entry);
      }
    }
  }

  const Source& source_;
  std::deque<YamlNode>& nodes_;
  const Stop& stop_;
  int first_line_;
  std::vector<const YamlNode*> repeats_;
  std::vector<Subtree> open_;
  std::vector<const YamlNode*> children_;  // of all that are open
  std::unordered_map<YAML::anchor_t, Subtree> anchors_;
  std::size_t aliased_ = 0;
  const YamlNode* root_ = nullptr;
};

/// An error is left to yaml-cpp, so that it reads the same in a file of any length.
bool build_with_libyaml(std::string_view text, TreeBuilder& builder) {
  try {
    return static_cast<double>(text.size()) >= thresholds.long_yaml && parse_with_libyaml(text, builder);
  } catch (const InputError&) {
    return false;
  }
}

void build_with_yaml_cpp(const Source& source, const std::string& whole, TreeBuilder& builder) {
  std::istringstream stream(whole);
  try {
    // yaml-cpp reports endless empty documents on some malformed input, so only a few are read.
    YAML::Parser parser(stream);
    for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
      if (documents > 8) builder.last_place().fail("malformed YAML: unexpected text");
    }
  } catch (const YAML::DeepRecursion& error) {
    too_deep(builder.place(error.mark));
  } catch (const YAML::Exception& error) {
    const auto has = [&](const char* text) { return source.text.find(text) != std::string::npos; };
    const char* hint = has("\n\t")       ? " (YAML is indented with spaces, not tabs)"
                       : has("\xc2\xa0") ? " (the file has a no-break space; use a plain one)"
                                         : "";
    builder.place(error.mark).fail("malformed YAML: " + printable(error.msg) + hint);
  }
}

}  // namespace

YamlDocument::YamlDocument(const Source& source, const Stop& stop, const std::string& heading) {
  refuse_bracket_floods(source);
  const std::string headed = heading.empty() ? "" : json_string(heading) + ":\n" + source.text;
  const std::string& text = heading.empty() ? source.text : headed;
  const int first_line = heading.empty() ? 1 : 0;
  std::optional<TreeBuilder> builder(std::in_place, source, nodes_, stop, first_line);
  if (!build_with_libyaml(text, *builder)) {
    nodes_.clear();
    build_with_yaml_cpp(source, text, builder.emplace(source, nodes_, stop, first_line));
  }
  root_ = builder->root();
  if (root_ == nullptr || root_->kind == Kind::null) source.at(1).fail("the file is empty");
  repeats_ = builder->repeats();
}

void YamlDocument::refuse_repeats() const {
  if (!repeats_.empty()) repeats_[0]->place.fail("duplicate key " + quote(repeats_[0]->text));
}

const YamlNode* YamlNode::find(std::string_view key) const {
  const auto found =
      std::find_if(entries.begin(), entries.end(), [&](const Entry& entry) { return entry.key->text == key; });
  return found == entries.end() ? nullptr : found->value;
}

const YamlNode& YamlNode::at(std::string_view key, std::string_view what) const {
  if (const YamlNode* value = find(key)) return *value;
  std::vector<std::string> keys;
  for (const Entry& entry : as_map(what)) keys.push_back(entry.key->text);
  const auto near = nearest(key, keys);
  place.fail(
      fmt::format("{} has no '{}'{}", what, key, near ? fmt::format("; is {} a misspelling?", quote(*near)) : ""));
}

const std::string& YamlNode::as_text(std::string_view what) const {
  if (kind != Kind::scalar)
    place.fail(fmt::format("{} must be a single value, but is {}", what,
                           kind == Kind::null   ? "empty"
                           : kind == Kind::list ? "a list"
                                                : "a map"));
  return text;
}

const std::vector<YamlNode::Entry>& YamlNode::as_map(std::string_view what) const {
  if (kind != Kind::map && kind != Kind::null) place.fail(fmt::format("{} must be a map of 'key: value' pairs", what));
  return entries;
}

std::vector<const YamlNode*> YamlNode::as_list(std::string_view what) const {
  if (kind == Kind::map) place.fail(fmt::format("{} must be a list", what));
  return kind == Kind::scalar ? std::vector{this} : items;
}

}  // namespace mva::core
