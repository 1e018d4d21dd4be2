#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"
#include "formats/readers.hpp"

namespace mva::core {
namespace {

class Words {
 public:
  explicit Words(const Source& source) : rest_(source.text), place_(source.at(1)) {}

  Place place() const { return place_; }
  /// Empty at the end. Lines that start with # are comments.
  std::string_view next() {
    while (!rest_.empty() && (is_space(rest_[0]) || rest_[0] == '#')) {
      if (rest_[0] == '\n' && rest_.size() > 1) ++place_.line;
      rest_.remove_prefix(rest_[0] == '#' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    std::size_t length = 0;
    while (length < rest_.size() && !is_space(rest_[length])) ++length;
    const std::string_view word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return word;
  }
  std::string_view word(std::string_view what) {
    const std::string_view found = next();
    if (found.empty()) place_.fail(fmt::format("the file ends where {} should be; is it truncated?", what));
    return found;
  }
  std::int64_t integer(std::string_view what, std::int64_t least, std::int64_t most) {
    return to_integer(word(what), what, least, most);
  }
  std::int64_t to_integer(std::string_view text, std::string_view what, std::int64_t least, std::int64_t most) const {
    const auto number = parse_integer(text);
    if (!number || *number < least || *number > most)
      place_.fail(fmt::format("{} must be an integer from {} to {}, not {}", what, least, most, quote(text)));
    return *number;
  }
  Decimal to_cost(std::string_view text) const {
    const auto cost = Decimal::parse(text);
    if (!cost || text.starts_with('-'))
      place_.fail(fmt::format("{} is not a cost; WCSP costs are not negative", quote(text)));
    return *cost;
  }
  std::string_view rest_of_line() const { return rest_.substr(0, rest_.find('\n')); }

 private:
  std::string_view rest_;
  Place place_;
};

struct Table {
  Place place;
  std::vector<int> sizes;
  Amount otherwise;
  std::vector<Value> values;
  std::vector<Amount> costs;
};

class Reader {
 public:
  Reader(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options)
      : words_(source), builder_(warn, stop, options) {}

  Problem read() {
    std::string name(words_.word("the name"));
    const auto line = split_words(words_.rest_of_line());  // a name may have spaces
    for (std::size_t i = 0; i + 4 < line.size() && !parse_integer(line[i]); ++i) name.append(" ").append(words_.next());
    builder_.set_name(name);
    const auto variables = words_.integer("the number of variables", 0, INT32_MAX);
    words_.integer("the largest domain size", 0, INT64_MAX);
    const auto functions = words_.integer("the number of functions", 0, INT64_MAX);
    builder_.expect_functions(static_cast<double>(functions), words_.place());
    const std::string_view bound = words_.word("the upper bound");
    bound_ = words_.to_cost(bound);
    whole_bound_ = bound_.units(0, Decimal::Rounding::up);
    builder_.set_upper_bound(bound, words_.place());

    std::unordered_map<std::int64_t, Domain> domains;
    for (int v = 0; v < variables; ++v) {
      const auto size = words_.integer("a domain size", INT64_MIN, INT64_MAX);
      if (size <= 0)
        words_.place().fail(size == 0 ? "empty domain"
                                      : "interval variables (negative domain sizes) are not supported");
      if (!domains.contains(size)) {
        builder_.reserve_values(static_cast<double>(size), 0, words_.place());
        domains[size] = counting_domain(static_cast<int>(size));
      }
      builder_.add_variable({fmt::format("x{}", v), domains[size], {}}, words_.place());
    }
    for (int f = 0; f < functions; ++f) {
      builder_.stop().check();
      read_function(fmt::format("f{}", f));
    }
    if (const std::string_view extra = words_.next(); !extra.empty()) {
      words_.place().fail(
          fmt::format("unexpected {} after the {} functions that the first line announces", quote(extra), functions));
    }
    return builder_.finish();
  }

 private:
  /// A tuple that reaches the upper bound by itself is forbidden, however large its cost.
  Amount cost(std::string_view word) const {
    if (const auto whole = parse_integer(word); whole && !word.starts_with('-'))
      return *whole < whole_bound_ ? Amount{*whole} : Amount::forbidden();
    const Decimal number = words_.to_cost(word);
    return number < bound_ ? Amount::of(number) : Amount::forbidden();
  }

  void read_function(std::string name) {
    const int variables = builder_.variable_count();
    const auto arity = words_.integer("the arity of a function", -variables, variables);
    Table table{words_.place(), {}, {}, {}, {}};
    std::vector<int> scope;
    for (int i = 0; i < std::abs(arity); ++i) {
      scope.push_back(static_cast<int>(words_.integer("a variable index", 0, variables - 1)));
      table.sizes.push_back(builder_.variable(scope.back()).size());
    }
    const std::string_view otherwise = words_.word("a default cost");
    const std::string_view tuples = words_.word("a tuple count");
    if (otherwise == "-1" && !parse_integer(tuples))
      words_.place().fail(fmt::format("the global cost function {} is not supported", quote(tuples)));
    table.otherwise = cost(otherwise);
    const auto listed = words_.to_integer(tuples, "a tuple count", -count(stored_), INT64_MAX);
    for (std::int64_t t = 0; t < listed; ++t) {
      builder_.stop().check();
      for (const int size : table.sizes)
        table.values.push_back(static_cast<Value>(words_.integer("a value", 0, size - 1)));
      table.costs.push_back(cost(words_.word("a cost")));
    }
    const Place place = table.place;
    std::vector<int> sizes = table.sizes;
    const Amount own_default = table.otherwise;
    const Table* used = listed < 0 ? stored_[-listed - 1] : &tables_.emplace_back(std::move(table));
    if (used->sizes.size() != scope.size()) place.fail(fmt::format("stored table {} has another arity", -listed));
    if (arity < 0 && listed >= 0) stored_.push_back(used);
    // toulbar2 shares a small table whole, but of a larger one only the tuples.
    const Amount unlisted = scope.size() > 3 ? own_default : used->otherwise;

    builder_.add_tuples(std::move(name), std::move(scope), place, unlisted, count(used->costs),
                        [used, sizes = std::move(sizes)](const auto& list) {
                          for (std::size_t t = 0; t < used->costs.size(); ++t) {
                            const auto tuple = std::span(used->values).subspan(t * sizes.size(), sizes.size());
                            if (std::ranges::equal(tuple, sizes, std::less<>()))
                              list(tuple, used->costs[t], used->place);
                          }
                        });
  }

  Words words_;
  ProblemBuilder builder_;
  Decimal bound_;
  Wide whole_bound_ = 0;
  std::deque<Table> tables_;
  std::vector<const Table*> stored_;
};

}  // namespace

Problem read_wcsp(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options) {
  return Reader(source, warn, stop, options).read();
}

}  // namespace mva::core
