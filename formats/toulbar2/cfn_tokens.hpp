// The words of a CFN file. It is JSON in which quotes, commas, colons and the names of fields may be left out, and both
// kinds of bracket mean the same.
#pragma once

#include "formats/toulbar2/words.hpp"

namespace mva::core::toulbar2 {

class CfnTokens {
 public:
  explicit CfnTokens(const Source& source) : rest_(source.text), place_(source.at(1)), ahead_place_(place_) {
    advance();
  }

  /// Of the last token that was taken.
  Place place() const { return place_; }
  bool at_open() const { return kind_ == Kind::open; }
  bool at_number() const { return kind_ == Kind::word && Decimal::parse(ahead_).has_value() && !is_letter(ahead_[0]); }
  bool at(std::string_view word) const { return kind_ == Kind::word && ahead_ == word; }

  /// Takes the name of a field, if it is there.
  bool skip(std::string_view field) { return at(field) && (advance(), true); }
  /// Of a field, with or without its name.
  void open(std::string_view field) {
    skip(field);
    take(Kind::open, fmt::format("the bracket that opens '{}'", field));
  }
  void open() { take(Kind::open, "an opening bracket"); }
  void close() { take(Kind::close, "a closing bracket"); }
  /// Whether a list goes on. If not, its bracket is taken.
  bool goes_on() { return kind_ != Kind::close || (advance(), false); }
  std::string_view word(std::string_view what) { return take(Kind::word, what); }
  std::int64_t integer(std::string_view what, std::int64_t least, std::int64_t most) {
    const std::string_view text = word(what);
    return to_integer(text, what, least, most, place_);
  }
  void expect_end() { take(Kind::end, "the end of the file"); }

 private:
  enum class Kind { open, close, word, end };

  static bool is_letter(char c) { return !is_digit(c) && c != '-' && c != '+' && c != '.'; }
  static bool separates(char c) { return is_space(c) || c == ',' || c == ':'; }
  static bool is_bracket(char c) { return c == '{' || c == '[' || c == '}' || c == ']'; }

  std::string_view take(Kind kind, std::string_view what) {
    if (kind_ == Kind::end && kind != Kind::end)
      place_.fail(fmt::format("the file ends where {} should be; is it truncated?", what));
    if (kind_ != kind)
      ahead_place_.fail(fmt::format("expected {}, not {}; the fields of CFN have a fixed order", what, quote(ahead_)));
    const std::string_view taken = ahead_;
    advance();
    return taken;
  }

  void advance() {
    place_ = ahead_place_;
    while (!rest_.empty() && (separates(rest_[0]) || rest_[0] == '#')) {
      if (rest_[0] == '\n' && rest_.size() > 1) ++ahead_place_.line;
      rest_.remove_prefix(rest_[0] == '#' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    kind_ = rest_.empty()                        ? Kind::end
            : !is_bracket(rest_[0])              ? Kind::word
            : rest_[0] == '{' || rest_[0] == '[' ? Kind::open
                                                 : Kind::close;
    if (rest_.starts_with('"')) {
      const std::size_t end = rest_.find_first_of("\"\n", 1);
      if (end == std::string_view::npos || rest_[end] != '"') ahead_place_.fail("a quotation mark is not closed");
      ahead_ = rest_.substr(1, end - 1);
      rest_.remove_prefix(end + 1);
      return;
    }
    std::size_t length = kind_ == Kind::end ? 0 : 1;
    while (kind_ == Kind::word && length < rest_.size() && !separates(rest_[length]) && !is_bracket(rest_[length]))
      ++length;
    ahead_ = rest_.substr(0, length);
    rest_.remove_prefix(length);
  }

  std::string_view rest_;
  Place place_;
  Place ahead_place_;
  Kind kind_ = Kind::end;
  std::string_view ahead_;
};

}  // namespace mva::core::toulbar2
