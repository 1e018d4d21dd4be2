#include "formats/python/expression_parser.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text.hpp"
#include "model/limits.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;

constexpr std::array<std::string_view, 11> kUnsupported{"class", "try",   "with",  "del",    "global", "nonlocal",
                                                        "yield", "async", "await", "except", "@"};
constexpr std::array<std::string_view, 20> kKeywords{"if",  "elif",   "else",   "return", "and",   "or",    "not",
                                                     "in",  "is",     "pass",   "for",    "while", "break", "continue",
                                                     "def", "lambda", "import", "from",   "raise", "assert"};

template <class List>
bool among(const List& list, std::string_view text) {
  return std::ranges::any_of(list, [&](std::string_view word) { return text.starts_with(word[0]) && word == text; });
}

}  // namespace

void ExpressionParser::Deeper::again() const {
  if (++parser.depth_ > limits::kNesting)
    throw Error(fmt::format("the function nests past the limit of {} levels", limits::kNesting), parser.next().line);
}

std::optional<Operator> ExpressionParser::take(const Spellings& spellings) {
  for (const auto& [text, op] : spellings) {
    if (take(text)) return op;
  }
  return std::nullopt;
}

void ExpressionParser::unexpected() const {
  const Token& token = next();
  if (token.kind != Token::Kind::literal && among(kUnsupported, token.text))
    throw Error(quote(token.text) + " is not supported in a cost function", token.line);
  if (token.literal.type == Type::text && at_ > 0 && tokens_[at_ - 1].end == token.begin &&
      tokens_[at_ - 1].kind == Token::Kind::word)
    throw Error("a string with a prefix, like f'...', is not supported", token.line);
  if (is("=")) throw Error("unexpected '='; compare with ==, or end a function body with 'return'", token.line);
  throw Error(
      token.kind > Token::Kind::symbol ? "syntax error at " + token.text : "syntax error at " + quote(token.text),
      token.line);
}

Node ExpressionParser::spanning(Node node, std::size_t first) const {
  node.text = text_.substr(tokens_[first].begin, tokens_[at_ - 1].end - tokens_[first].begin);
  return node;
}

Node ExpressionParser::literal(Object value) const {
  Node node = make(Kind::literal);
  node.literal = std::move(value);
  return node;
}

Node ExpressionParser::name() {
  Node node = make(Kind::name);
  if (among(kKeywords, next().text) || among(kUnsupported, next().text) || !take(Token::Kind::word)) unexpected();
  return spanning(std::move(node), at_ - 1);
}

Node ExpressionParser::tuple_of(Node (ExpressionParser::*item)()) {
  Node first = (this->*item)();
  if (!is(",")) return first;
  Node tuple = make(Kind::collection, std::move(first));
  tuple.literal.type = Type::tuple;
  const auto ends = [&] {
    return next().kind >= Token::Kind::newline || is(")") || is("]") || is("=") || is("in") || is(":") || is(";");
  };
  while (take(",") && !ends()) tuple.children.push_back((this->*item)());
  return tuple;
}

Node ExpressionParser::expressions() {
  return tuple_of(&ExpressionParser::starred);
}

Node ExpressionParser::starred() {
  return take("*") ? make(Kind::starred, binary(0)) : expression();
}

Node ExpressionParser::starred_target() {
  return take("*") ? make(Kind::starred, binary(0)) : binary(0);
}

Node ExpressionParser::targets() {
  Node node = tuple_of(&ExpressionParser::starred_target);
  check_target(node);
  return node;
}

void ExpressionParser::check_target(const Node& target) const {
  if (target.kind == Kind::name || target.kind == Kind::subscript) return;
  if (target.kind != Kind::collection || target.literal.type > Type::tuple ||
      std::ranges::count(target.children, Kind::starred, &Node::kind) > 1)
    throw Error("only a name, an item or a tuple of those can be assigned to", target.line);
  for (const Node& part : target.children) check_target(part.kind == Kind::starred ? part.children[0] : part);
}

Node ExpressionParser::parameters(std::string_view closing) {
  Node node = make(Kind::function, make(Kind::block));
  while (!take(closing)) {
    node.words.emplace_back(name().text);
    if (closing == ")" && take(":")) expression();  // an annotation
    if (take("=")) {
      node.children.push_back(expression());
    } else if (node.children.size() > 1) {
      unexpected();
    }
    if (!is(closing)) expect(",");
  }
  return node;
}

Node ExpressionParser::expression() {
  const Deeper deeper(*this);
  const std::size_t first = at_;
  if (take("lambda")) {
    Node node = parameters(":");
    node.children[0] = make(Kind::give_back, expression());
    return node;
  }
  Node value = logical(Kind::logical_or);
  if (!is("if")) return value;
  Node choice = make(Kind::choice);
  while (take("if")) {
    choice.children.push_back(logical(Kind::logical_or));
    choice.children.push_back(std::move(value));
    expect("else");
    value = logical(Kind::logical_or);
  }
  choice.children.push_back(std::move(value));
  return spanning(std::move(choice), first);
}

Node ExpressionParser::logical(Kind kind) {
  const std::size_t first = at_;
  const std::string_view word = kind == Kind::logical_or ? "or" : "and";
  const auto operand = [&] { return kind == Kind::logical_or ? logical(Kind::logical_and) : comparison(); };
  Node node = operand();
  if (!is(word)) return node;
  node = make(kind, std::move(node));
  while (take(word)) node.children.push_back(operand());
  return spanning(std::move(node), first);
}

std::optional<Operator> ExpressionParser::comparator() {
  static const Spellings kComparisons{
      {"==", Operator::equal},  {"!=", Operator::not_equal},     {"<", Operator::less}, {"<=", Operator::less_equal},
      {">", Operator::greater}, {">=", Operator::greater_equal}, {"in", Operator::in}};
  if (take("is")) return take("not") ? Operator::is_not : Operator::is;
  if (is("in", 1) && take("not") && take("in")) return Operator::not_in;
  return take(kComparisons);
}

Node ExpressionParser::comparison() {
  const std::size_t first = at_;
  if (take("not")) {
    const Deeper deeper(*this);
    return make(Kind::logical_not, comparison());
  }
  Node node = binary(0);
  std::optional<Operator> op = comparator();
  if (!op) return node;
  for (node = make(Kind::comparison, std::move(node)); op; op = comparator()) {
    node.operators.push_back(*op);
    node.children.push_back(binary(0));
  }
  return spanning(std::move(node), first);
}

Node ExpressionParser::binary(std::size_t level) {
  static const std::array<Spellings, 6> kLevels{{
      {{"|", Operator::bit_or}},
      {{"^", Operator::bit_xor}},
      {{"&", Operator::bit_and}},
      {{"<<", Operator::shift_left}, {">>", Operator::shift_right}},
      {{"+", Operator::add}, {"-", Operator::subtract}},
      {{"*", Operator::multiply}, {"/", Operator::divide}, {"//", Operator::floor_divide}, {"%", Operator::modulo}},
  }};
  const std::size_t first = at_;
  Node node = unary();
  for (std::size_t own = kLevels.size(); own-- > level && !is(",") && !is(")");) {
    std::optional<Operator> op = take(kLevels[own]);
    if (!op) continue;
    for (node = make(Kind::arithmetic, std::move(node)); op; op = take(kLevels[own])) {
      node.operators.push_back(*op);
      node.children.push_back(binary(own + 1));
    }
    node = spanning(std::move(node), first);
  }
  return node;
}

Node ExpressionParser::unary() {
  const Deeper deeper(*this);
  const std::size_t first = at_;
  if (take("-")) return make(Kind::negate, unary());
  if (take("+")) return make(Kind::plus, unary());
  if (take("~")) return make(Kind::invert, unary());
  Node node = atom();
  for (; is("[") || is("(") || is("."); node = spanning(std::move(node), first)) {
    deeper.again();
    if (take(".")) {
      node = make(Kind::attribute, std::move(node));
      node.words.emplace_back(name().text);
    } else {
      node = take("(") ? call(std::move(node)) : subscript(std::move(node));
    }
  }
  if (!take("**")) return node;
  node = make(Kind::arithmetic, std::move(node), unary());
  node.operators = {Operator::power};
  return spanning(std::move(node), first);
}

Node ExpressionParser::call(Node function) {
  Node node = make(Kind::call, std::move(function));
  while (!take(")")) {
    if (is("=", 1)) {
      node.words.emplace_back(name().text);
      expect("=");
    } else if (!node.words.empty()) {
      unexpected();
    }
    Node argument = node.words.empty() ? starred() : expression();
    node.children.push_back(is("for") ? comprehension(Type::unset, make(Kind::collection, std::move(argument)))
                                      : std::move(argument));
    if (!is(")")) expect(",");
  }
  return node;
}

Node ExpressionParser::subscript(Node container) {
  expect("[");
  const auto bound = [&] { return is(":") || is("]") ? literal(Object::none()) : expression(); };
  Node node = make(Kind::subscript, std::move(container), is(":") ? bound() : expressions());
  if (take(":")) {
    node.kind = Kind::slice;
    node.children.push_back(bound());
    node.children.push_back(take(":") ? bound() : literal(Object::none()));
  }
  expect("]");
  return node;
}

Node ExpressionParser::comprehension(Type type, Node item) {
  const Deeper deeper(*this);
  Node node = make(Kind::comprehension, std::move(item));
  node.literal.type = type;
  for (; is("for") || is("if"); deeper.again()) {
    if (take("if")) {
      node.children.push_back(logical(Kind::logical_or));
      continue;
    }
    expect("for");
    Node target = targets();
    expect("in");
    node.children.push_back(make(Kind::for_clause, std::move(target), logical(Kind::logical_or)));
  }
  return node;
}

Node ExpressionParser::listing(Type type, std::string_view closing) {
  Node node = make(Kind::collection);
  for (bool first = true; !take(closing); first = false) {
    node.children.push_back(first || type != Type::dict ? starred() : expression());
    if (first && type == Type::dict && !is(":")) type = Type::set;
    if (type == Type::dict) {
      expect(":");
      node.children.push_back(expression());
    }
    if (first && (is("for") || (type == Type::tuple && is(")")))) {
      node = is("for") ? comprehension(type == Type::tuple ? Type::unset : type, std::move(node))
                       : Node(std::move(node.children[0]));
      expect(closing);
      return node;
    }
    if (!is(closing)) expect(",");
  }
  node.literal.type = type;
  return node;
}

Node ExpressionParser::atom() {
  const Token& token = next();
  if (take("[")) return listing(Type::list, "]");
  if (take("{")) return listing(Type::dict, "}");
  if (take("(")) return listing(Type::tuple, ")");
  if (take(Token::Kind::literal)) return literal(token.literal);
  if (take("True") || take("False")) return literal(Object::of(token.text == "True"));
  return take("None") ? literal(Object::none()) : name();
}

}  // namespace mva::core::python
