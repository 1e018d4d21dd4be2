#include "formats/libyaml.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/null.h>
#include <yaml.h>

#include <algorithm>
#include <memory>
#include <string>
#include <unordered_map>

namespace mva::core {
namespace {

const char* chars_of(const yaml_char_t* text) {
  return reinterpret_cast<const char*>(text);
}

/// Tabs, the line ends of Unicode, and escapes that stand for single bytes in yaml-cpp.
bool has_rare_characters(std::string_view text) {
  return std::ranges::any_of(std::array{"\t", "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9", "\xef\xbb\xbf", "\\N", "\\_"},
                             [&](std::string_view rare) { return text.find(rare) != std::string_view::npos; });
}

class EventAdapter {
 public:
  explicit EventAdapter(YAML::EventHandler& handler) : handler_(handler) {}

  /// Returns false for what is left to yaml-cpp.
  bool pass_on(const yaml_event_t& event) {
    YAML::Mark mark;
    mark.line = static_cast<int>(event.start_mark.line);
    switch (event.type) {
      case YAML_DOCUMENT_START_EVENT:
        return ++documents_ == 1 && event.data.document_start.version_directive == nullptr &&
               event.data.document_start.tag_directives.start == nullptr;
      case YAML_ALIAS_EVENT: {
        const auto found = anchors_.find(chars_of(event.data.alias.anchor));
        if (found != anchors_.end()) handler_.OnAlias(mark, found->second);
        return found != anchors_.end();
      }
      case YAML_SCALAR_EVENT:
        return pass_on_scalar(event, mark);
      case YAML_SEQUENCE_START_EVENT:
        handler_.OnSequenceStart(mark, plain_, define(event.data.sequence_start.anchor), YAML::EmitterStyle::Default);
        return event.data.sequence_start.tag == nullptr;
      case YAML_MAPPING_START_EVENT:
        handler_.OnMapStart(mark, plain_, define(event.data.mapping_start.anchor), YAML::EmitterStyle::Default);
        return event.data.mapping_start.tag == nullptr;
      case YAML_SEQUENCE_END_EVENT:
        return handler_.OnSequenceEnd(), true;
      case YAML_MAPPING_END_EVENT:
        return handler_.OnMapEnd(), true;
      default:
        return true;
    }
  }

 private:
  bool pass_on_scalar(const yaml_event_t& event, const YAML::Mark& mark) {
    const auto& scalar = event.data.scalar;
    value_.assign(chars_of(scalar.value), scalar.length);
    const bool plain = scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (plain && YAML::IsNullString(value_)) {
      handler_.OnNull(mark, define(scalar.anchor));
    } else {
      handler_.OnScalar(mark, plain ? plain_ : quoted_, define(scalar.anchor), value_);
    }
    // The two differ on blank lines at the end of a text.
    const bool quoted =
        scalar.style == YAML_SINGLE_QUOTED_SCALAR_STYLE || scalar.style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    const bool spans_lines = event.end_mark.line > event.start_mark.line;
    const bool ends_blank = quoted ? value_.ends_with('\n') || value_.ends_with(' ') : value_.ends_with("\n\n");
    return scalar.tag == nullptr && !(spans_lines && ends_blank);
  }

  YAML::anchor_t define(const yaml_char_t* anchor) {
    return anchor == nullptr ? YAML::NullAnchor : anchors_[chars_of(anchor)] = ++last_anchor_;
  }

  YAML::EventHandler& handler_;
  std::string plain_ = "?";  // these two are yaml-cpp's tags for a node without one
  std::string quoted_ = "!";
  std::string value_;
  std::unordered_map<std::string, YAML::anchor_t> anchors_;
  YAML::anchor_t last_anchor_ = YAML::NullAnchor;
  int documents_ = 0;
};

}  // namespace

bool parse_with_libyaml(std::string_view text, YAML::EventHandler& handler) {
  yaml_parser_t parser;
  if (has_rare_characters(text) || yaml_parser_initialize(&parser) == 0) return false;
  const std::unique_ptr<yaml_parser_t, void (*)(yaml_parser_t*)> parser_owner(&parser, yaml_parser_delete);
  yaml_parser_set_input_string(&parser, reinterpret_cast<const unsigned char*>(text.data()), text.size());
  EventAdapter adapter(handler);
  for (yaml_event_t event; yaml_parser_parse(&parser, &event) != 0;) {
    const std::unique_ptr<yaml_event_t, void (*)(yaml_event_t*)> event_owner(&event, yaml_event_delete);
    if (event.type == YAML_STREAM_END_EVENT) return true;
    if (!adapter.pass_on(event)) return false;
  }
  return false;
}

}  // namespace mva::core
