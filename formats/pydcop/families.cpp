#include "formats/pydcop/families.hpp"

#include <fmt/core.h>

#include <set>

#include "formats/python/lexer.hpp"
#include "formats/python/program.hpp"

namespace mva::core::pydcop {
namespace {

using python::Token;

/// Those that the formula takes from outside.
std::set<std::string> families_in(const Families& families, const std::string& formula) {
  std::set<std::string> read;
  const auto is_in_text = [&](const auto& family) { return formula.find(family.first) != std::string::npos; };
  if (std::ranges::none_of(families, is_in_text)) return read;
  try {
    const python::Program program(formula);
    for (const python::Name& name : program.names()) {
      if (!name.assigned && !name.inner && families.contains(name.text)) read.insert(name.text);
    }
  } catch (const python::Error&) {
    // Reading the formula will say what is wrong.
  }
  return read;
}

}  // namespace

std::string member_name(std::string_view family, std::int64_t index) {
  return fmt::format("{}_{}", family, index);
}

std::string spell_out(const Families& families, const std::string& formula) {
  const std::set<std::string> read = families_in(families, formula);
  if (read.empty()) return formula;
  const std::vector<Token> tokens = python::tokenise(formula, true);
  const auto is = [&](std::size_t at, std::string_view symbol) {
    return at < tokens.size() && tokens[at].kind == Token::Kind::symbol && tokens[at].text == symbol;
  };
  std::string text;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    if (token.kind != Token::Kind::word || !read.contains(token.text) || is(at - 1, ".") || is(at + 1, "=")) continue;
    const int members = families.at(token.text);
    text.append(formula, copied, token.begin - copied);
    if (is(at + 1, "[") && is(at + 3, "]") && tokens[at + 2].literal.type == python::Object::Type::integer &&
        tokens[at + 2].literal.integer < members) {
      text += member_name(token.text, tokens[at + 2].literal.integer);
      at += 3;
    } else {
      text += "(";
      for (int index = 0; index < members; ++index) text += member_name(token.text, index) + ", ";
      text += ")";
    }
    copied = tokens[at].end;
  }
  return text + formula.substr(copied);
}

}  // namespace mva::core::pydcop
