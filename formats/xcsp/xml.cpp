#include "formats/xcsp/xml.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace mva::core::xcsp {

Xml::Xml(const Source& source) : source_(source) {
  const std::string& text = source.text;
  for (std::size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1))
    line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
  const auto result =
      document_.load_buffer(text.data(), text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (!result) {
    const bool at_end =
        trim(std::string_view(text).substr(std::min<std::size_t>(result.offset + 1, text.size()))).empty();
    place_at(result.offset)
        .fail(
            fmt::format("malformed XML: {}{}", lower(result.description()), at_end ? "; is the file truncated?" : ""));
  }
  for (const pugi::xml_node node : document_) {
    if (node.type() == pugi::node_doctype &&
        std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos) {
      place(node).fail("XML entity declarations are not supported");
    }
    if (node.type() == pugi::node_element && node != root()) place(node).fail("a second root element");
  }
}

Place Xml::place_at(std::ptrdiff_t offset) const {
  return source_.at(
      1 + static_cast<int>(std::lower_bound(line_ends_.begin(), line_ends_.end(), offset) - line_ends_.begin()));
}

std::vector<pugi::xml_node> Xml::children(pugi::xml_node parent, const std::vector<std::string>& names) const {
  std::vector<pugi::xml_node> result;
  for (const pugi::xml_node child : parent) {
    if (child.type() != pugi::node_element)
      place(child).fail(fmt::format("unexpected text {} in <{}>", quote(trim(child.value())), parent.name()));
    if (std::find(names.begin(), names.end(), child.name()) == names.end()) {
      place(child).fail(fmt::format("in <{}>: {}", parent.name(), unknown("element", child.name(), names)));
    }
    result.push_back(child);
  }
  return result;
}

std::string_view Xml::check_attributes(pugi::xml_node node, const std::vector<std::string>& known) const {
  std::string_view stranger;
  for (const pugi::xml_attribute attribute : node.attributes()) {
    const std::string_view name = attribute.name();
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      if (const auto near = nearest(name, known); near && name.size() > 2 && !node.attribute(near->c_str())) {
        place(node).fail(fmt::format("in <{}>: {}", node.name(), unknown("attribute", name, known)));
      }
      stranger = name;
    } else if (node.attribute(attribute.name()) != attribute) {
      place(node).fail(fmt::format("duplicate attribute {}", quote(name)));
    }
  }
  return stranger;
}

std::string_view Xml::required(pugi::xml_node node, const char* attribute) const {
  if (!node.attribute(attribute)) place(node).fail(fmt::format("<{}> has no '{}' attribute", node.name(), attribute));
  return trim(node.attribute(attribute).value());
}

std::string Xml::text(pugi::xml_node node) const {
  std::string result;
  for (const pugi::xml_node child : node) {
    if (child.type() == pugi::node_element)
      place(child).fail(fmt::format("unexpected element <{}> in <{}>", child.name(), node.name()));
    result.append(result.empty() ? "" : " ").append(child.value());
  }
  // Text pasted from a web page or a PDF has no-break spaces.
  for (std::size_t at = 0; (at = result.find("\xc2\xa0", at)) != std::string::npos;) result.replace(at, 2, "  ");
  return result;
}

}  // namespace mva::core::xcsp
