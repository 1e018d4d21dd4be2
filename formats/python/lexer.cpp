#include "formats/python/lexer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "formats/python/big_integers.hpp"

namespace mva::core::python {
namespace {

constexpr std::array<std::string_view, 21> kLongSymbols{
    "<<=", ">>=", "<<", ">>", "|=", "&=", "^=", "->", "**=", "//=", "**",
    "//",  "==",  "!=", "<=", ">=", "+=", "-=", "*=", "/=",  "%="};

bool in_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c) ||
         static_cast<unsigned char>(c) >= 0x80;
}

class Lexer {
 public:
  Lexer(std::string_view text, bool one_expression) : text_(text), open_(one_expression ? 1 : 0) {}

  std::vector<Token> run() {
    tokens_.reserve(text_.size() / 3 + 2);
    while (at_ < text_.size()) {
      const char c = text_[at_];
      if (c == '#') {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (c == '\n' || text_.substr(at_, 2) == "\\\n") {
        if (c == '\n' && open_ <= 0) end_line();
        at_ += c == '\n' ? 1 : 2;
        line_start_ = at_;
        ++line_;
      } else if (is_space(c) || text_.substr(at_, 2) == "\xc2\xa0") {
        at_ += is_space(c) ? 1 : 2;
      } else {
        if (!in_line_ && open_ <= 0) indent(at_ - line_start_);
        in_line_ = true;
        begin_ = at_;
        read_token(c);
      }
    }
    end_line();
    for (; indents_.size() > 1; indents_.pop_back()) emit(Token::Kind::dedent, "");
    emit(Token::Kind::end, "the end");
    return std::move(tokens_);
  }

 private:
  char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }
  void emit(Token::Kind kind, std::string_view text, Object literal = {}) {
    tokens_.push_back({kind, std::string(text), std::move(literal), line_, begin_, at_});
  }

  void end_line() {
    if (std::exchange(in_line_, false)) emit(Token::Kind::newline, "the end of the line");
  }

  void indent(std::size_t column) {
    if (indents_.empty() || column > indents_.back()) {
      if (!indents_.empty()) emit(Token::Kind::indent, "indentation");
      return indents_.push_back(column);
    }
    for (; indents_.size() > 1 && column < indents_.back(); indents_.pop_back())
      emit(Token::Kind::dedent, "the end of the block");
    if (column != indents_.back()) throw Error("the indentation matches no outer line", line_);
  }

  void read_token(char c) {
    if (is_digit(c) || (c == '.' && is_digit(peek(1)))) return read_number();
    if (c == '"' || c == '\'') return read_string();
    const std::size_t start = at_;
    while (in_name(peek()) && (peek() != '\xc2' || peek(1) != '\xa0')) ++at_;
    if (at_ > start) return emit(Token::Kind::word, text_.substr(start, at_ - start));
    const bool goes_on = std::string_view("=<>*/").find(peek(1)) != std::string_view::npos;
    const auto* symbol = std::find_if(goes_on ? kLongSymbols.begin() : kLongSymbols.end(), kLongSymbols.end(),
                                      [&](auto s) { return text_.substr(at_).starts_with(s); });
    at_ += symbol == kLongSymbols.end() ? 1 : symbol->size();
    open_ += c == '(' || c == '[' || c == '{' ? 1 : c == ')' || c == ']' || c == '}' ? -1 : 0;
    emit(Token::Kind::symbol, text_.substr(start, at_ - start));
  }

  void read_in_base(int base) {
    std::string digits;
    for (at_ += 2; in_name(peek()); ++at_) digits += peek() == '_' ? "" : std::string{peek()};
    emit_integer(digits, base);
  }

  void emit_integer(const std::string& digits, int base) {
    std::optional<Object> number;
    try {
      const auto small = base == 10 ? parse_integer(digits) : std::nullopt;
      number = small ? Object::of(*small) : integer_in(digits, base);
    } catch (const Error& error) {
      throw Error(error.what(), line_);
    }
    if (!number) throw Error(quote(digits) + " is no integer in its base", line_);
    if (base == 10 && number->truth() && digits[0] == '0') throw Error("an integer cannot start with 0", line_);
    emit(Token::Kind::literal, digits, *number);
  }

  void read_number() {
    if (const std::size_t letter = std::string_view("bBoOxX").find(peek(1));
        peek() == '0' && letter != std::string_view::npos)
      return read_in_base(std::array{2, 8, 16}.at(letter / 2));
    std::string text;
    const auto digits = [&] {
      for (; is_digit(peek()) || (peek() == '_' && is_digit(peek(1))); ++at_)
        text += peek() == '_' ? "" : std::string{peek()};
    };
    digits();
    const std::size_t whole_length = text.size();
    if (peek() == '.') {
      text += text_[at_++];
      digits();
    }
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() == 'e' || peek() == 'E') && is_digit(peek(1 + sign))) {
      text += text_.substr(at_, 1 + sign);
      at_ += 1 + sign;
      digits();
    }
    if (text.size() > whole_length)
      return emit(Token::Kind::literal, text,
                  Object::of(parse_real(text).value_or(text.find('-') == std::string::npos ? INFINITY : 0.0)));
    emit_integer(text, 10);
  }

  void read_string() {
    const std::string closing(peek(1) == peek() && peek(2) == peek() ? 3 : 1, peek());
    std::string text;
    for (at_ += closing.size(); !text_.substr(at_).starts_with(closing); ++at_) {
      if (at_ == text_.size() || (peek() == '\n' && closing.size() == 1)) throw Error("a string is not closed", line_);
      line_ += peek() == '\n' ? 1 : 0;
      if (peek() != '\\') {
        text += peek();
        continue;
      }
      const std::size_t escape = std::string_view("\\'\"nt").find(peek(1));
      if (escape == std::string_view::npos && closing.size() == 3) {  // a docstring may hold any
        text += peek();
        continue;
      }
      if (escape == std::string_view::npos) throw Error("this escape in a string is not supported", line_);
      text += "\\'\"\n\t"[escape];
      ++at_;
    }
    at_ += closing.size();
    emit(Token::Kind::literal, text, Object::of(text));
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t begin_ = 0;  // of the token
  std::size_t line_start_ = 0;
  int line_ = 0;
  int open_;
  bool in_line_ = false;
  std::vector<std::size_t> indents_;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> tokenise(std::string_view text, bool one_expression) {
  return Lexer(text, one_expression).run();
}

}  // namespace mva::core::python
