// toulbar2's CFN format. Functions are added only at the end: a table may be shared before it is given, and with
// negative costs, whether a cost is past the bound depends on the least of all other functions.
#include <deque>

#include "formats/readers.hpp"
#include "formats/toulbar2/cfn_tokens.hpp"
#include "formats/toulbar2/global_functions.hpp"

namespace mva::core {
namespace toulbar2 {
namespace {

struct CfnTable {
  std::string name;
  Place place;
  std::vector<int> scope;
  std::optional<Amount> otherwise = {};  // without it, the costs are those of all tuples
  std::vector<Value> values = {};
  std::vector<Amount> costs = {};
  std::string_view shared = {};  // the name of the function that has its costs
};

class CfnReader {
 public:
  CfnReader(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options)
      : tokens_(source), builder_(warn, stop, options) {}

  Problem read() {
    tokens_.open();
    read_header();
    for (tokens_.open("variables"); tokens_.goes_on();) read_variable();
    tokens_.open("functions");
    for (int number = 0; tokens_.goes_on(); ++number) read_function(number);
    tokens_.close();
    tokens_.expect_end();
    add_tables();
    return builder_.finish();
  }

 private:
  void read_header() {
    tokens_.open("problem");
    tokens_.skip("name");
    builder_.set_name(std::string(tokens_.word("the problem's name")));
    tokens_.skip("mustbe");
    const std::string_view text = tokens_.word("a bound, such as <100");
    std::optional<Decimal> bound =
        text.starts_with('<') || text.starts_with('>') ? Decimal::parse(text.substr(1)) : std::nullopt;
    if (!bound) tokens_.place().fail(fmt::format("{} is not a bound, such as <100 or >-2.50", quote(text)));
    builder_.set_maximise(text[0] == '>');
    builder_.set_worst_total(text.substr(1), tokens_.place());
    if (const std::size_t point = text.find('.'); point != std::string_view::npos)
      decimals_ = static_cast<int>(std::min<std::size_t>(
          std::ranges::find_if_not(text.substr(point + 1), is_digit) - (text.begin() + point + 1), INT8_MAX));
    bound->negative = bound->negative != builder_.maximises();
    bound_ = bound->infinite ? (bound->negative ? -kFarOff : kFarOff)
                             : std::clamp(bound->units(kMostDecimals, Decimal::Rounding::up), -kFarOff, kFarOff);
    tokens_.close();
  }

  void read_variable() {
    const bool has_name = !tokens_.at_open() && !tokens_.at_number();
    const std::string name =
        has_name ? std::string(tokens_.word("a variable")) : fmt::format("x{}", builder_.variable_count());
    Domain domain;
    if (tokens_.at_open()) {
      std::vector<Label> labels;
      for (tokens_.open(); tokens_.goes_on();) {
        builder_.reserve_values(1, count(labels), tokens_.place());
        labels.push_back({Label::Kind::text, std::string(tokens_.word("a value"))});
      }
      domain = ProblemBuilder::make_domain(std::move(labels), tokens_.place());
    } else {
      const std::string_view size = tokens_.word("a domain");
      domain = domains_.of(size, builder_, tokens_.place());
    }
    builder_.add_variable({name, std::move(domain), {}}, tokens_.place());
  }

  int variable() {
    if (tokens_.at_number())
      return static_cast<int>(tokens_.integer("a variable index", 0, builder_.variable_count() - 1));
    const std::string_view name = tokens_.word("a variable");
    return builder_.variable_named(name, tokens_.place());
  }

  /// A number is a position, even where the values' names are numbers.
  Value value_of(int variable) {
    const Variable& own = builder_.variable(variable);
    if (tokens_.at_number()) return static_cast<Value>(tokens_.integer("the position of a value", 0, own.size() - 1));
    const std::string_view name = tokens_.word("a value");
    const auto found = std::ranges::find(*own.domain, name, &Label::text);
    if (found == own.domain->end())
      tokens_.place().fail(fmt::format("{} is not a value of {}", quote(name), quote(own.name)));
    return static_cast<Value>(found - own.domain->begin());
  }

  Amount cost() {
    const std::string_view text = tokens_.word("a cost");
    const std::optional<Decimal> number = Decimal::parse(text);
    if (!number) tokens_.place().fail(fmt::format("{} is not a cost", quote(text)));
    Amount amount = Amount::of(*number);
    if (amount.kind != Amount::Kind::finite)
      return number->negative == builder_.maximises() ? Amount::forbidden() : amount;
    if (amount.decimals <= decimals_) return amount;
    builder_.warn_once(
        "decimals", tokens_.place(),
        fmt::format(
            "costs are rounded to the {} decimal places of the bound, as toulbar2 does; write the bound with more",
            decimals_));
    return {static_cast<std::int64_t>(number->units(decimals_)), static_cast<std::int8_t>(decimals_)};
  }

  void read_function(int number) {
    builder_.stop().check();
    std::string name = tokens_.at_open() ? fmt::format("f{}", number) : std::string(tokens_.word("a function"));
    tokens_.open();
    CfnTable table{std::move(name), tokens_.place(), {}};
    for (tokens_.open("scope"); tokens_.goes_on();) table.scope.push_back(variable());
    if (tokens_.skip("defaultcost") || tokens_.at_number()) table.otherwise = cost();
    const bool is_global = tokens_.skip("type");
    const bool is_table = !is_global && tokens_.skip("costs");
    const std::string_view word = tokens_.at_open() && !is_global ? "" : tokens_.word("a type, or costs");
    if (is_global || (!is_table && !word.empty() && tokens_.at_open())) {
      read_global(table, word);
    } else {
      word.empty() ? read_costs(table) : static_cast<void>(table.shared = word);
      builder_.expect_functions(count(tables_) + 1, table.place);
      tables_.push_back(std::move(table));
    }
    tokens_.close();
  }

  void read_costs(CfnTable& table) {
    for (tokens_.open(); tokens_.goes_on(); table.costs.push_back(cost())) {
      builder_.stop().check();
      for (const int own : table.otherwise ? table.scope : std::span<const int>())
        table.values.push_back(value_of(own));
    }
    const double tuples = tuple_count(sizes_of(table));
    if (!table.otherwise && count(table.costs) != tuples)
      table.place.fail(
          fmt::format("{} has {} costs for {} tuples", quote(table.name), table.costs.size(), show_count(tuples)));
  }

  Cost weight(std::string_view field = "") {
    tokens_.skip(field);
    return tokens_.integer("a weight", -kLargestWeight, kLargestWeight);
  }

  Knapsack read_knapsack(GlobalKind kind, std::span<const int> scope) {
    const bool is_clique = kind == GlobalKind::clique;
    Knapsack knapsack{is_clique ? -weight("rhs") : weight("capacity"), {}};
    if (kind == GlobalKind::knapsack_of_triples) {
      for (tokens_.open("weightedvalues"); tokens_.goes_on(); tokens_.close()) {
        tokens_.open();
        const int own = variable();
        knapsack.items.push_back({own, value_of(own), weight()});
      }
      return knapsack;
    }
    tokens_.open(is_clique ? "values" : "weights");
    for (const int own : scope) {
      if (!is_clique) {
        knapsack.items.push_back(boolean_item(builder_.variable(own), own, weight(), tokens_.place()));
        continue;
      }
      for (tokens_.open(); tokens_.goes_on();) knapsack.items.push_back({own, value_of(own), -1});
    }
    tokens_.close();
    return knapsack;
  }

  void read_global(const CfnTable& function, std::string_view type) {
    const Place place = tokens_.place();
    const GlobalKind kind = global_named(type, place);
    if (kind == GlobalKind::knapsack_of_values) place.fail("CFN has no knapsackp; write it as knapsackv");
    tokens_.open("params");
    if (kind == GlobalKind::all_different) {
      std::vector<Value> excepted;
      for (tokens_.open("exceptedvalues"); tokens_.goes_on();)
        excepted.push_back(static_cast<Value>(tokens_.integer("the position of a value", 0, INT32_MAX)));
      if (tokens_.at("deltacosts") || tokens_.at_open()) {
        tokens_.open("deltacosts");
        if (tokens_.goes_on()) refuse_value_costs(place);
      }
      add_all_different(builder_, function.name, function.scope, excepted, place);
    } else if (kind == GlobalKind::soft_all_different) {
      tokens_.skip("metric");
      const Metric metric = metric_named(tokens_.word("a metric"), place);
      tokens_.skip("cost");
      const Amount each = cost();
      if (each.kind != Amount::Kind::forbidden && (each.kind != Amount::Kind::finite || penalty_of(each) < 0))
        place.fail("the cost of a soft all-different must make the total worse");
      soft_.push_back({function.name, place, {function.scope, metric, each}});
    } else {
      add_knapsack(builder_, function.name, read_knapsack(kind, function.scope), place);
    }
    tokens_.close();
  }

  std::vector<int> sizes_of(const CfnTable& table) const {
    std::vector<int> sizes;
    for (const int own : table.scope) sizes.push_back(builder_.variables()[own].size());
    return sizes;
  }

  Wide penalty_of(Amount amount) const {
    return builder_.maximises() ? -in_finest_units(amount) : in_finest_units(amount);
  }

  /// Or less, which only leaves more costs as they are.
  Wide least_of(const CfnTable& table) const {
    std::optional<Wide> least;
    const auto note = [&](Amount amount) {
      if (amount.kind == Amount::Kind::finite) least = std::min(least.value_or(kFarOff), penalty_of(amount));
    };
    std::ranges::for_each(table.costs, note);
    if (table.otherwise) note(*table.otherwise);
    return least.value_or(0);
  }

  std::vector<const CfnTable*> find_costs() const {
    std::unordered_map<std::string_view, const CfnTable*> by_name;
    for (const CfnTable& table : tables_) {
      if (table.shared.empty()) by_name.emplace(table.name, &table);
    }
    std::vector<const CfnTable*> sources;
    for (const CfnTable& table : tables_) {
      if (!table.shared.empty() && !by_name.contains(table.shared))
        table.place.fail(fmt::format("there is no table {} to share", quote(table.shared)));
      if (sizes_of(*sources.emplace_back(table.shared.empty() ? &table : by_name[table.shared])) != sizes_of(table))
        table.place.fail(fmt::format("the variables of {} have other sizes than those of {}", quote(table.name),
                                     quote(table.shared)));
    }
    return sources;
  }

  /// A cost that reaches the bound, even with the least of every other function, is forbidden, however large it is.
  void add_tables() {
    const std::vector<const CfnTable*> sources = find_costs();
    Wide room = bound_;
    for (const CfnTable* source : sources) room -= least_of(*source);
    for (std::size_t t = 0; t < tables_.size(); ++t) {
      const CfnTable& table = tables_[t];
      const CfnTable* source = sources[t];
      const auto limited = [this, most = least_of(*source) + std::max<Wide>(room, 1)](Amount amount) {
        return amount.kind == Amount::Kind::finite && penalty_of(amount) >= most ? Amount::forbidden() : amount;
      };
      if (!source->otherwise) {
        if (table.scope.size() > 3 && least_of(*source) > 0)
          builder_.warn_once("least", table.place,
                             "where a table of over three variables lists all costs, toulbar2 counts its least cost "
                             "twice; we count it once");
        builder_.add_function(table.name, table.scope, table.place, [=](std::span<Amount> entries) {
          std::ranges::transform(source->costs, entries.begin(), limited);
        });
        continue;
      }
      builder_.add_tuples(table.name, table.scope, table.place, limited(*source->otherwise), count(source->costs),
                          [=](const auto& list) {
                            const std::size_t arity = source->scope.size();
                            for (std::size_t at = 0; at < source->costs.size(); ++at)
                              list(std::span(source->values).subspan(at * arity, arity), limited(source->costs[at]),
                                   source->place);
                          });
    }
    for (const auto& [name, place, function] : soft_)
      add_soft_all_different(builder_, name, function, std::max<Wide>(room, 1), place);
  }

  struct Soft {
    std::string name;
    Place place;
    SoftAllDifferent function;
  };
  static constexpr Wide kFarOff = Wide{1} << 120;  // past the sum of all costs that a file can hold

  CfnTokens tokens_;
  ProblemBuilder builder_;
  CountingDomains domains_;
  int decimals_ = 0;
  Wide bound_ = 0;  // as a penalty, in the finest units
  std::deque<CfnTable> tables_;
  std::vector<Soft> soft_;
};

}  // namespace
}  // namespace toulbar2

Problem read_cfn(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options) {
  return toulbar2::CfnReader(source, warn, stop, options).read();
}

}  // namespace mva::core
