#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"
#include "formats/readers.hpp"
#include "formats/toulbar2/global_functions.hpp"
#include "formats/toulbar2/words.hpp"

namespace mva::core {
namespace toulbar2 {
namespace {

struct Table {
  Place place;
  std::vector<int> sizes;
  Amount otherwise;
  std::vector<Value> values;
  std::vector<Amount> costs;
};

class WcspReader {
 public:
  WcspReader(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options)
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
    bound_ = to_cost(bound);
    whole_bound_ = bound_.units(0, Decimal::Rounding::up);
    builder_.set_upper_bound(bound, words_.place());

    read_variables(words_, variables, builder_);
    for (int f = 0; f < functions; ++f) {
      builder_.stop().check();
      read_function(fmt::format("f{}", f));
    }
    words_.expect_end(fmt::format("the {} functions that the first line announces", functions));
    return builder_.finish();
  }

 private:
  Decimal to_cost(std::string_view text) const {
    const auto cost = Decimal::parse(text);
    if (!cost || text.starts_with('-'))
      words_.place().fail(fmt::format("{} is not a cost; WCSP costs are not negative", quote(text)));
    return *cost;
  }

  /// A tuple that reaches the upper bound by itself is forbidden, however large its cost.
  Amount cost(std::string_view word) const {
    if (const auto whole = parse_integer(word); whole && !word.starts_with('-'))
      return *whole < whole_bound_ ? Amount{*whole} : Amount::forbidden();
    const Decimal number = to_cost(word);
    return number < bound_ ? Amount::of(number) : Amount::forbidden();
  }

  Cost weight() { return words_.integer("a weight", -kLargestWeight, kLargestWeight); }
  Value value_of(int variable) {
    return static_cast<Value>(words_.integer("a value", 0, builder_.variable(variable).size() - 1));
  }
  std::int64_t length() { return words_.integer("the length of a list", 0, INT32_MAX); }

  Knapsack read_knapsack(GlobalKind kind, std::span<const int> scope) {
    const bool is_clique = kind == GlobalKind::clique;
    Knapsack knapsack{is_clique ? -weight() : weight(), {}};
    for (auto left = kind == GlobalKind::knapsack_of_triples ? length() : 0; left > 0; --left) {
      const auto variable = static_cast<int>(words_.integer("a variable index", 0, builder_.variable_count() - 1));
      knapsack.items.push_back({variable, value_of(variable), weight()});
    }
    for (const int variable : kind == GlobalKind::knapsack_of_triples ? scope.first(0) : scope) {
      if (kind == GlobalKind::knapsack) {
        knapsack.items.push_back(boolean_item(builder_.variable(variable), variable, weight(), words_.place()));
        continue;
      }
      for (auto left = length(); left > 0; --left)
        knapsack.items.push_back({variable, value_of(variable), is_clique ? -1 : weight()});
    }
    return knapsack;
  }

  void read_global(const std::string& name, std::string_view type, const std::vector<int>& scope) {
    const Place place = words_.place();
    const GlobalKind kind = global_named(type, place);
    if (kind == GlobalKind::all_different) {
      std::vector<Value> excepted;
      for (auto left = length(); left > 0; --left)
        excepted.push_back(static_cast<Value>(words_.integer("a value", 0, INT32_MAX)));
      if (length() > 0) refuse_value_costs(place);
      add_all_different(builder_, name, scope, excepted, place);
    } else if (kind == GlobalKind::soft_all_different) {
      const Metric metric = metric_named(words_.word("a metric"), place);
      const Amount each = cost(words_.word("a cost"));
      add_soft_all_different(builder_, name, {scope, metric, each}, bound_.units(kMostDecimals, Decimal::Rounding::up),
                             place);
    } else {
      add_knapsack(builder_, name, read_knapsack(kind, scope), place);
    }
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
    if (otherwise == "-1" && !parse_integer(tuples)) return read_global(name, tuples, scope);
    table.otherwise = cost(otherwise);
    const auto listed = to_integer(tuples, "a tuple count", -count(stored_), INT64_MAX, words_.place());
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
}  // namespace toulbar2

Problem read_wcsp(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options) {
  return toulbar2::WcspReader(source, warn, stop, options).read();
}

}  // namespace mva::core
