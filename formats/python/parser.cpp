// Statements.
#include "base/text.hpp"
#include "formats/python/builtins.hpp"
#include "formats/python/expression_parser.hpp"

namespace mva::core::python {
namespace {

class StatementParser : public ExpressionParser {
 public:
  using ExpressionParser::ExpressionParser;

  Node body() { return statements_until(Token::Kind::end); }
  Node lone_expression() {
    Node node = make(Kind::give_back, expressions());
    expect(Token::Kind::newline);
    return node;
  }

 private:
  bool at_end() const { return next().kind == Token::Kind::newline || is(";"); }

  Node statements_until(Token::Kind end) {
    Node block = make(Kind::block);
    while (!take(end))
      block.children.push_back(is("if")                   ? branch()
                               : is("for") || is("while") ? loop()
                               : is("def")                ? definition()
                                                          : simple_statements());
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

  Node loop() {
    const Deeper deeper(*this);
    Node node = make(Kind::while_loop);
    if (!take("while")) {
      expect("for");
      node = make(Kind::for_loop, targets());
      expect("in");
    }
    node.children.push_back(expressions());
    const bool outer = std::exchange(in_loop_, true);
    node.children.push_back(suite());
    in_loop_ = outer;
    node.children.push_back(take("else") ? suite() : make(Kind::block));
    return node;
  }

  Node definition() {
    const Deeper deeper(*this);
    expect("def");
    Node target = name();
    expect("(");
    Node function = parameters(")");
    if (take("->")) expression();
    const bool outer = std::exchange(in_loop_, false);
    function.children[0] = suite();
    in_loop_ = outer;
    return make(Kind::assign, std::move(target), std::move(function));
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

  /// Nothing is ever loaded. Another module than math is an error only once it is used.
  Node imports() {
    Node block = make(Kind::block);
    const auto dotted = [&] {
      Node first = name();
      while (take(".")) name();
      return first;
    };
    const std::string_view from = take("from") ? dotted().text : "";
    expect("import");
    const bool brackets = take("(");
    do {
      if (brackets && is(")")) break;
      if (from == "math" && take("*")) return all_of_math();
      Node target = dotted();
      Object value =
          from == "math" ? find_in_math(target.text, target.line) : module_named(from.empty() ? target.text : from);
      block.children.push_back(make(Kind::assign, take("as") ? name() : std::move(target), literal(std::move(value))));
    } while (take(","));
    if (brackets) expect(")");
    return block;
  }

  Node all_of_math() const {
    Node block = make(Kind::block);
    for (const std::string_view word : names_in_math()) {
      Node target = make(Kind::name);
      target.text = word;
      block.children.push_back(make(Kind::assign, std::move(target), literal(find_in_math(word, 0))));
    }
    return block;
  }

  Node failure(std::string cause) {
    Node node = make(Kind::fail);
    node.words.push_back(std::move(cause));
    while (!at_end() && next().kind != Token::Kind::end) take(next().kind);
    return node;
  }

  Node simple_statement() {
    static const Spellings kUpdates{
        {"+=", Operator::add},     {"-=", Operator::subtract},      {"*=", Operator::multiply},
        {"/=", Operator::divide},  {"//=", Operator::floor_divide}, {"%=", Operator::modulo},
        {"**=", Operator::power},  {"|=", Operator::bit_or},        {"&=", Operator::bit_and},
        {"^=", Operator::bit_xor}, {"<<=", Operator::shift_left},   {">>=", Operator::shift_right}};
    if (take("return")) return make(Kind::give_back, at_end() ? literal(Object::none()) : expressions());
    if (in_loop_ && take("break")) return make(Kind::leave_loop);
    if (in_loop_ && take("continue")) return make(Kind::skip_rest);
    if (is("import") || is("from")) return imports();
    if (take("raise")) return failure("it raises " + quote(next().text));
    if (take("assert")) {
      Node fails = make(Kind::logical_not, expression());
      return make(Kind::branch, std::move(fails), failure("an assertion fails"));
    }
    Node node = expressions();
    if (node.kind == Kind::name && take(":")) expression();  // an annotation
    if (const auto update = node.kind == Kind::name || node.kind == Kind::subscript ? take(kUpdates) : std::nullopt) {
      node = make(Kind::update, std::move(node), expressions());
      node.operators = {*update};
      return node;
    }
    if (!is("=")) return node;
    for (node = make(Kind::assign, std::move(node)); take("="); node.children.push_back(expressions()))
      check_target(node.children.back());
    return node;
  }

  bool in_loop_ = false;
};

}  // namespace

Node parse(std::string_view text, bool module, std::vector<std::string>& reals) {
  std::vector<Token> tokens = tokenise(text, true);
  for (const Token& token : tokens) {
    if (token.literal.type == Object::Type::real) reals.push_back(token.text);
  }
  const bool returns =
      std::ranges::any_of(tokens, [](const Token& t) { return t.kind == Token::Kind::word && t.text == "return"; });
  return module || returns ? StatementParser(text, tokenise(text, false)).body()
                           : StatementParser(text, std::move(tokens)).lone_expression();
}

}  // namespace mva::core::python
