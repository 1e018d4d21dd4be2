#pragma once

#include "formats/python/object.hpp"

namespace mva::core::python {

struct Token {
  enum class Kind { word, literal, symbol, newline, indent, dedent, end };
  Kind kind;
  std::string text;
  Object literal;
  int line;
  std::size_t begin;  ///< these two in the text
  std::size_t end;
};

/// The last token is `end`. With `one_expression`, line ends and indentation mean nothing.
std::vector<Token> tokenise(std::string_view text, bool one_expression);

}  // namespace mva::core::python
