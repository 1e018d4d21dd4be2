// pugixml with lines, and strict about what it would pass over in silence. It never opens a file or a connection.
#pragma once

#include <pugixml.hpp>

#include "formats/source.hpp"

namespace mva::core::xcsp {

class Xml {
 public:
  explicit Xml(const Source& source);

  pugi::xml_node root() const { return document_.document_element(); }
  Place place(pugi::xml_node node) const { return place_at(node.offset_debug()); }

  /// The child elements. Fails on one that has none of these names, and on text.
  std::vector<pugi::xml_node> children(pugi::xml_node parent, const std::vector<std::string>& names) const;
  /// Fails on a repeated attribute or a misspelt one; returns one that is merely unknown, if there is any.
  std::string_view check_attributes(pugi::xml_node node, const std::vector<std::string>& known) const;
  /// Trimmed. Fails if it is missing.
  std::string_view required(pugi::xml_node node, const char* attribute) const;
  /// All the text directly inside, which comments may have cut into pieces. Fails on a child element.
  std::string text(pugi::xml_node node) const;

 private:
  Place place_at(std::ptrdiff_t offset) const;

  const Source& source_;
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

}  // namespace mva::core::xcsp
