// Recursive descent, one function per level of Python's precedence.
#pragma once

#include <algorithm>

#include "formats/python/lexer.hpp"
#include "formats/python/syntax.hpp"

namespace mva::core::python {

class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, std::vector<Token> tokens) : text_(text), tokens_(std::move(tokens)) {}

  /// One expression, or a tuple without brackets.
  Node expressions();

 protected:
  using Kind = Node::Kind;
  using Spellings = std::vector<std::pair<std::string_view, Operator>>;

  /// Bounds the depth of the tree, and so the recursion of everything that walks it.
  struct Deeper {
    explicit Deeper(ExpressionParser& owner) : parser(owner), before(owner.depth_) { again(); }
    ~Deeper() { parser.depth_ = before; }
    void again() const;
    ExpressionParser& parser;
    int before;
  };

  const Token& next(std::size_t ahead = 0) const { return tokens_[std::min(at_ + ahead, tokens_.size() - 1)]; }
  bool is(std::string_view text, std::size_t ahead = 0) const {
    const Token& token = next(ahead);
    return token.text[0] == text[0] && token.kind != Token::Kind::literal && token.text == text;
  }
  bool take(std::string_view text) { return is(text) && ++at_ > 0; }
  bool take(Token::Kind kind) { return next().kind == kind && ++at_ > 0; }
  std::optional<Operator> take(const Spellings& spellings);
  template <class What>
  void expect(What what) {
    if (!take(what)) unexpected();
  }
  [[noreturn]] void unexpected() const;

  template <class... Children>
  Node make(Kind kind, Children... children) const {
    Node node{kind, false, next().line};
    if (sizeof...(children) > 0) node.children.reserve(2);
    (node.children.push_back(std::move(children)), ...);
    return node;
  }
  Node literal(Object value) const;

  Node expression();
  Node name();
  /// What a `for` assigns to.
  Node targets();
  void check_target(const Node& target) const;
  /// Up to and with `closing`. The body is left empty.
  Node parameters(std::string_view closing);

 private:
  Node spanning(Node node, std::size_t first) const;
  Node tuple_of(Node (ExpressionParser::*item)());
  Node starred();
  Node starred_target();
  Node logical(Kind kind);
  Node comparison();
  std::optional<Operator> comparator();
  Node binary(std::size_t level);
  Node unary();
  Node call(Node function);
  Node subscript(Node container);
  Node listing(Object::Type type, std::string_view closing);
  Node comprehension(Object::Type type, Node item);
  Node atom();

  std::string_view text_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

}  // namespace mva::core::python
