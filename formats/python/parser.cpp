// Recursive descent, one function per level of Python's precedence.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>

#include "base/text.hpp"
#include "formats/python/lexer.hpp"
#include "formats/python/program.hpp"
#include "model/limits.hpp"

namespace mva::core::python {
namespace {

using Kind = Node::Kind;
using Spellings = std::vector<std::pair<std::string_view, Operator>>;

constexpr std::array<std::string_view, 17> kUnsupported{"for",   "while",  "import", "from", "def",    "lambda",
                                                        "class", "try",    "with",   "del",  "global", "raise",
                                                        "yield", "assert", ".",      "@",    "~"};
constexpr std::array<std::string_view, 10> kKeywords{"if", "elif", "else", "return", "and",
                                                     "or", "not",  "in",   "is",     "pass"};

const std::array<Spellings, 5> kLevels{{
    {{"|", Operator::bit_or}},
    {{"^", Operator::bit_xor}},
    {{"&", Operator::bit_and}},
    {{"+", Operator::add}, {"-", Operator::subtract}},
    {{"*", Operator::multiply}, {"/", Operator::divide}, {"//", Operator::floor_divide}, {"%", Operator::modulo}},
}};
const Spellings kComparisons{{"==", Operator::equal},      {"!=", Operator::not_equal}, {"<", Operator::less},
                             {"<=", Operator::less_equal}, {">", Operator::greater},    {">=", Operator::greater_equal},
                             {"in", Operator::in}};
const Spellings kUpdates{{"+=", Operator::add},    {"-=", Operator::subtract},      {"*=", Operator::multiply},
                         {"/=", Operator::divide}, {"//=", Operator::floor_divide}, {"%=", Operator::modulo},
                         {"**=", Operator::power}};

template <class List>
bool among(const List& list, std::string_view text) {
  return std::find(list.begin(), list.end(), text) != list.end();
}

class Parser {
 public:
  Parser(std::vector<Token> tokens, std::vector<Name>& names) : tokens_(std::move(tokens)), names_(names) {}

  Node body() { return statements_until(Token::Kind::end); }
  Node lone_expression() {
    Node node = make(Kind::give_back, expressions());
    expect(Token::Kind::newline);
    return node;
  }

 private:
  /// Bounds the depth of the tree, and so the recursion of everything that walks it.
  struct Deeper {
    explicit Deeper(Parser& owner) : parser(owner), before(owner.depth_) { again(); }
    ~Deeper() { parser.depth_ = before; }
    void again() {
      if (++parser.depth_ > limits::kNesting)
        throw Error(fmt::format("the function nests past the limit of {} levels", limits::kNesting),
                    parser.next().line);
    }
    Parser& parser;
    int before;
  };

  const Token& next(std::size_t ahead = 0) const { return tokens_[std::min(at_ + ahead, tokens_.size() - 1)]; }
  bool is(std::string_view text, std::size_t ahead = 0) const {
    return next(ahead).kind != Token::Kind::literal && next(ahead).text == text;
  }
  bool take(std::string_view text) { return is(text) && ++at_ > 0; }
  bool take(Token::Kind kind) { return next().kind == kind && ++at_ > 0; }
  std::optional<Operator> take(const Spellings& spellings) {
    for (const auto& [text, op] : spellings) {
      if (take(text)) return op;
    }
    return std::nullopt;
  }
  template <class What>
  void expect(What what) {
    if (!take(what)) unexpected();
  }
  [[noreturn]] void unexpected() const {
    const Token& token = next();
    if (token.kind != Token::Kind::literal && among(kUnsupported, token.text))
      throw Error(quote(token.text) + " is not supported in a cost function", token.line);
    if (is("=")) throw Error("unexpected '='; compare with ==, or end a function body with 'return'", token.line);
    throw Error(
        token.kind > Token::Kind::symbol ? "syntax error at " + token.text : "syntax error at " + quote(token.text),
        token.line);
  }

  template <class... Children>
  Node make(Kind kind, Children... children) const {
    Node node{kind, next().line};
    (node.children.push_back(std::move(children)), ...);
    return node;
  }

  int slot_of(const Token& token, bool assigns) {
    const auto [entry, is_new] = slots_.try_emplace(token.text, static_cast<int>(names_.size()));
    if (is_new) names_.push_back({token.text, token.line, false});
    names_[entry->second].assigned |= assigns;
    return entry->second;
  }

  Node statements_until(Token::Kind end) {
    Node block = make(Kind::block);
    while (!take(end)) block.children.push_back(is("if") ? branch() : simple_statements());
    return block;
  }

  Node branch() {
    const Deeper deeper(*this);
    Node node = make(Kind::branch);
    expect("if");
    do {
      node.children.push_back(expression());
      node.children.push_back(suite());
    } while (take("elif"));
    if (take("else")) node.children.push_back(suite());
    return node;
  }

  Node suite() {
    expect(":");
    if (!take(Token::Kind::newline)) return simple_statements();
    expect(Token::Kind::indent);
    return statements_until(Token::Kind::dedent);
  }

  Node simple_statements() {
    Node block = make(Kind::block);
    do {
      if (!take("pass")) block.children.push_back(simple_statement());
    } while (take(";") && next().kind != Token::Kind::newline);
    expect(Token::Kind::newline);
    return block;
  }

  Node simple_statement() {
    if (take("return")) return make(Kind::give_back, expressions());
    const Token target = next();
    Node value = expressions();
    const auto update = value.kind == Kind::name ? take(kUpdates) : std::nullopt;
    if (value.kind != Kind::name || (!update && !take("="))) return value;
    if (update) {
      value = make(Kind::arithmetic, std::move(value), expressions());
      value.operators = {*update};
    } else {
      value = expressions();
    }
    Node node = make(Kind::assign, std::move(value));
    node.slot = slot_of(target, true);
    return node;
  }

  /// One expression, or a tuple without brackets.
  Node expressions() {
    Node first = expression();
    if (!is(",")) return first;
    Node tuple = make(Kind::collection, std::move(first));
    tuple.literal.type = Object::Type::tuple;
    while (take(",") && !is(")") && next().kind != Token::Kind::newline) tuple.children.push_back(expression());
    return tuple;
  }

  Node expression() {
    const Deeper deeper(*this);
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
    return choice;
  }

  static Node unwrapped(Node node) { return node.children.size() == 1 ? std::move(node.children[0]) : std::move(node); }

  Node logical(Kind kind) {
    Node node = make(kind);
    do {
      node.children.push_back(kind == Kind::logical_or ? logical(Kind::logical_and) : comparison());
    } while (take(kind == Kind::logical_or ? "or" : "and"));
    return unwrapped(std::move(node));
  }

  Node comparison() {
    if (take("not")) {
      const Deeper deeper(*this);
      return make(Kind::logical_not, comparison());
    }
    Node node = make(Kind::comparison, binary(0));
    while (true) {
      auto op = take(kComparisons);
      if (!op && take("is")) op = take("not") ? Operator::is_not : Operator::is;
      if (!op && is("in", 1) && take("not") && take("in")) op = Operator::not_in;
      if (!op) return unwrapped(std::move(node));
      node.operators.push_back(*op);
      node.children.push_back(binary(0));
    }
  }

  Node binary(std::size_t level) {
    if (level == kLevels.size()) return unary();
    Node node = make(Kind::arithmetic, binary(level + 1));
    while (const auto op = take(kLevels[level])) {
      node.operators.push_back(*op);
      node.children.push_back(binary(level + 1));
    }
    return unwrapped(std::move(node));
  }

  Node unary() {
    Deeper deeper(*this);
    if (take("-")) return make(Kind::negate, unary());
    if (take("+")) return make(Kind::plus, unary());
    Node node = atom();
    for (; take("["); expect("]")) {
      deeper.again();
      node = make(Kind::subscript, std::move(node), expressions());
    }
    if (!take("**")) return node;
    node = make(Kind::arithmetic, std::move(node), unary());
    node.operators = {Operator::power};
    return node;
  }

  Node listing(Object::Type type, std::string_view closing) {
    Node node = make(Kind::collection);
    while (!take(closing)) {
      node.children.push_back(expression());
      if (type == Object::Type::dict && node.children.size() == 1 && !is(":")) type = Object::Type::set;
      if (type == Object::Type::dict) {
        expect(":");
        node.children.push_back(expression());
      }
      if (!is(closing)) expect(",");
    }
    node.literal.type = type;
    return node;
  }

  Node atom() {
    const Token& token = next();
    Node node = make(Kind::literal);
    if (take("[")) return listing(Object::Type::list, "]");
    if (take("{")) return listing(Object::Type::dict, "}");
    if (take("(")) {
      if (is(")")) return listing(Object::Type::tuple, ")");
      node = expressions();
      expect(")");
    } else if (take(Token::Kind::literal)) {
      node.literal = token.literal;
    } else if (take("True") || take("False") || take("None")) {
      node.literal = token.text == "None" ? Object::none() : Object::of(token.text == "True");
    } else if (among(kKeywords, token.text) || among(kUnsupported, token.text) || !take(Token::Kind::word)) {
      unexpected();
    } else if (take("(")) {
      node = listing(Object::Type::list, ")");
      node.kind = Kind::call;
      node.builtin = find_builtin(token.text, node.children.size(), token.line);
    } else {
      node.kind = Kind::name;
      node.slot = slot_of(token, false);
    }
    return node;
  }

  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::vector<Name>& names_;
  std::unordered_map<std::string, int> slots_;
};

}  // namespace

Program::Program(std::string_view text) {
  std::vector<Token> tokens = tokenise(text, true);
  for (const Token& token : tokens) {
    if (token.literal.type == Object::Type::real) reals_.push_back(token.text);
  }
  const bool returns = std::any_of(tokens.begin(), tokens.end(),
                                   [](const Token& t) { return t.kind == Token::Kind::word && t.text == "return"; });
  body_ = returns ? Parser(tokenise(text, false), names_).body() : Parser(std::move(tokens), names_).lone_expression();
}

}  // namespace mva::core::python
