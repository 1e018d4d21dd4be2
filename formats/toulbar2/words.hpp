// What the readers of toulbar2's formats share: words between white space, and variables that only have a size.
#pragma once

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/source.hpp"

namespace mva::core::toulbar2 {

inline std::int64_t to_integer(std::string_view text, std::string_view what, std::int64_t least, std::int64_t most,
                               Place place) {
  const auto number = parse_integer(text);
  if (!number || *number < least || *number > most)
    place.fail(fmt::format("{} must be an integer from {} to {}, not {}", what, least, most, quote(text)));
  return *number;
}

class Words {
 public:
  /// A word that starts with `comment` is skipped, with the rest of its line.
  explicit Words(const Source& source, char comment = '#')
      : rest_(source.text), place_(source.at(1)), comment_(comment) {}

  Place place() const { return place_; }
  /// Empty at the end.
  std::string_view next() {
    while (!rest_.empty() && (is_space(rest_[0]) || rest_[0] == comment_)) {
      if (rest_[0] == '\n' && rest_.size() > 1) ++place_.line;
      rest_.remove_prefix(rest_[0] == comment_ ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    std::size_t length = 0;
    while (length < rest_.size() && !is_space(rest_[length])) ++length;
    const std::string_view word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return word;
  }
  std::string_view peek() const { return Words(*this).next(); }
  std::string_view word(std::string_view what) {
    const std::string_view found = next();
    if (found.empty()) place_.fail(fmt::format("the file ends where {} should be; is it truncated?", what));
    return found;
  }
  std::int64_t integer(std::string_view what, std::int64_t least, std::int64_t most) {
    const std::string_view text = word(what);
    return to_integer(text, what, least, most, place_);
  }
  void expect_end(std::string_view after) {
    if (const std::string_view extra = next(); !extra.empty())
      place_.fail(fmt::format("unexpected {} after {}", quote(extra), after));
  }
  std::string_view rest_of_line() const { return rest_.substr(0, rest_.find('\n')); }
  std::string_view take_line() {
    const std::string_view line = rest_of_line();
    rest_.remove_prefix(line.size());
    return line;
  }

 private:
  std::string_view rest_;
  Place place_;
  char comment_;
};

/// Variables of one size share their domain.
class CountingDomains {
 public:
  Domain of(std::string_view size_as_written, ProblemBuilder& builder, Place place) {
    const auto size = to_integer(size_as_written, "a domain size", INT64_MIN, INT64_MAX, place);
    if (size <= 0)
      place.fail(size == 0 ? "empty domain" : "interval variables (negative domain sizes) are not supported");
    if (!domains_.contains(size)) {
      builder.reserve_values(static_cast<double>(size), 0, place);
      domains_[size] = counting_domain(static_cast<int>(size));
    }
    return domains_[size];
  }

 private:
  std::unordered_map<std::int64_t, Domain> domains_;
};

/// So many sizes, of x0, x1 and so on.
inline void read_variables(Words& words, std::int64_t variables, ProblemBuilder& builder) {
  CountingDomains domains;
  for (int v = 0; v < variables; ++v) {
    const std::string_view size = words.word("a domain size");
    builder.add_variable({fmt::format("x{}", v), domains.of(size, builder, words.place()), {}}, words.place());
  }
}

/// For a format without a name of its own.
inline std::string name_of(const Source& source) {
  const std::string file = source.name.substr(source.name.rfind('/') + 1);
  return file.substr(0, file.find('.'));
}

}  // namespace mva::core::toulbar2
