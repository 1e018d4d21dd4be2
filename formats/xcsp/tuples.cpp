#include "formats/xcsp/tuples.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/xcsp/terms.hpp"

namespace mva::core::xcsp {
namespace {

class TupleParser {
 public:
  TupleParser(std::string_view text, std::optional<Amount> fixed_cost, Place place)
      : at_(text.data()), end_(text.data() + text.size()), soft_(!fixed_cost), cost_(fixed_cost), place_(place) {
    tuples_.values.reserve(text.size() / 3);
    tuples_.costs.reserve(text.size() / 8);
  }

  Tuples parse() {
    for (skip_spaces(); at_ != end_; skip_spaces()) {
      if (*at_ == '|') {
        end_tuple();
        ++at_;
      } else {
        read_word();
      }
    }
    end_tuple();
    return std::move(tuples_);
  }

 private:
  void skip_spaces() {
    for (; at_ != end_ && is_space(*at_); ++at_) place_.line += *at_ == '\n' ? 1 : 0;
  }

  void read_word() {
    // Nearly every word is a few digits, and large files are nearly all words.
    const char* start = at_;
    std::int64_t number = 0;
    for (; at_ != end_ && is_digit(*at_) && at_ - start < 18; ++at_) number = number * 10 + (*at_ - '0');
    const char* digits_end = at_;
    while (at_ != end_ && !is_space(*at_) && *at_ != '|' && *at_ != ':') ++at_;
    const bool simple = at_ == digits_end && at_ != start;
    const std::string_view word(start, at_ - start);
    const Place place = place_;
    skip_spaces();

    if (at_ != end_ && *at_ == ':') {
      ++at_;
      if (!soft_) place.fail("a cost in a relation whose semantics is not 'soft'");
      if (length_ > 0) place.fail(fmt::format("a '|' is missing before the cost {}", quote(word)));
      cost_ = simple ? Amount{number} : Amount::parse(word);
      if (!cost_) place.fail(fmt::format("{} is not a cost", quote(word)));
      return;
    }
    const auto value = simple ? number : code_of(word);
    if (!value) place.fail(fmt::format("{} in a tuple is not a number", quote(word)));
    tuples_.values.push_back(*value);
    ++length_;
  }

  void end_tuple() {
    if (length_ == 0) return;
    if (!cost_) place_.fail("the first tuple of a soft relation has no cost; write 'cost: values'");
    if (tuples_.costs.empty()) tuples_.arity = length_;
    if (length_ != tuples_.arity)
      place_.fail(fmt::format("a tuple has {} values, but the first has {}", length_, tuples_.arity));
    tuples_.costs.push_back(*cost_);
    length_ = 0;
  }

  const char* at_;
  const char* end_;
  bool soft_;
  std::optional<Amount> cost_;
  Place place_;
  Tuples tuples_;
  int length_ = 0;
};

}  // namespace

Tuples parse_tuples(std::string_view text, std::optional<Amount> fixed_cost, Place place) {
  return TupleParser(text, fixed_cost, place).parse();
}

}  // namespace mva::core::xcsp
