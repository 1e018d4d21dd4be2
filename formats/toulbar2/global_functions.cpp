#include "formats/toulbar2/global_functions.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "model/limits.hpp"

namespace mva::core::toulbar2 {
namespace {

void add_distinct(ProblemBuilder& builder, const std::string& name, std::vector<CostTable> items, Place place) {
  AllDifferent function(std::move(items));
  const double entries = function.entries_of_counts();
  builder.add_function(name, std::move(function), entries, place, ProblemBuilder::fill_with({{}, Amount::forbidden()}));
}

std::vector<CostTable> positions_of(const ProblemBuilder& builder, std::span<const int> scope, Place place) {
  std::vector<CostTable> items;
  double entries = 0;
  for (const int variable : scope) {
    const int size = builder.variables()[variable].size();
    entries += (size + 16.0) * size;
    if (entries * sizeof(Cost) > std::min(builder.memory_left(), limits::kAllEntries))
      place.fail("this all-different function has too many variables and values");
    items.push_back(identity_table(variable, size));
  }
  return items;
}

Amount times(Amount each, std::int64_t factor, Wide forbidden) {
  if (factor == 0) return {};
  if (each.kind != Amount::Kind::finite) return each;
  if (const Wide size = in_finest_units(each); (size < 0 ? -size : size) > (forbidden - 1) / factor)
    return Amount::forbidden();
  each.rounding *= static_cast<float>(factor);
  if (__builtin_mul_overflow(each.units, factor, &each.units)) return {1, 0, Amount::Kind::too_large};
  return each;
}

void add_pairs(ProblemBuilder& builder, const std::string& name, const SoftAllDifferent& function, Amount each,
               Place place) {
  const std::vector<int>& scope = function.scope;
  builder.expect_functions(0.5 * count(scope) * count(scope), place);
  for (std::size_t second = 1; second < scope.size(); ++second) {
    const std::size_t size = builder.variable(scope[second]).size();
    for (const int first : std::span(scope).first(second)) {
      builder.add_function(name, {first, scope[second]}, place, [size, each](std::span<Amount> entries) {
        for (std::size_t value = 0; value < std::min(size, entries.size() / size); ++value)
          entries[value * size + value] = each;
      });
    }
  }
}

}  // namespace

GlobalKind global_named(std::string_view type, Place place) {
  if (type == "knapsack") return GlobalKind::knapsack;
  if (type == "knapsackp") return GlobalKind::knapsack_of_values;
  if (type == "knapsackv") return GlobalKind::knapsack_of_triples;
  if (type == "clique") return GlobalKind::clique;
  if (type == "alldiff") return GlobalKind::all_different;
  if (type == "salldiff" || type == "salldiffdp" || type == "walldiff" || type == "walldifferent")
    return GlobalKind::soft_all_different;
  place.fail(
      fmt::format("the global cost function {} is not supported; knapsack, knapsackp, knapsackv, clique, alldiff, "
                  "salldiff, salldiffdp and walldiff are",
                  quote(type)));
}

Knapsack::Item boolean_item(const Variable& own, int variable, Cost weight, Place place) {
  if (own.size() != 2)
    place.fail(fmt::format("a knapsack needs variables of two values, but {} has {}; knapsackv takes any",
                           quote(own.name), own.size()));
  return {variable, 1, weight};
}

void add_knapsack(ProblemBuilder& builder, const std::string& name, const Knapsack& knapsack, Place place) {
  std::map<int, CostTable> terms;
  Wide reach = 0;
  for (const auto& [variable, value, weight] : knapsack.items) {
    if ((reach += std::abs(weight)) > kLargestTotal / 4) place.fail("the weights of this knapsack overflow");
    CostTable& term = terms[variable];
    const int size = builder.variable(variable).size();
    if (term.costs.empty()) term = {{variable}, {size}, std::vector<Cost>(size)};
    term.costs[value] += weight;
  }
  Total total;
  Cost least = 0;
  Cost most = 0;
  for (auto& [variable, term] : terms) {
    const Cost own = term.least();
    for (Cost& amount : term.costs) amount -= own;
    least += own;
    most += term.ceiling();
    total.terms.push_back(std::move(term));
  }
  const Cost needed = knapsack.capacity - least;
  if (needed <= 0 || needed > most)
    return builder.add_function(name, {}, place,
                                ProblemBuilder::fill_with({needed <= 0 ? Amount{} : Amount::forbidden()}));
  total.classes = {2, 0, {needed}};
  total.scale = {static_cast<double>(least), 1};
  builder.add_function(name, {builder.add_total(std::move(total), place)}, place,
                       ProblemBuilder::fill_with({Amount::forbidden(), {}}));
}

void add_all_different(ProblemBuilder& builder, const std::string& name, std::span<const int> scope,
                       std::span<const Value> excepted, Place place) {
  std::vector<CostTable> items = positions_of(builder, scope, place);
  std::unordered_map<std::string_view, Cost> keys;
  Cost next = 0;
  for (CostTable& item : items) {
    const std::vector<Label>& labels = *builder.variable(item.scope[0]).domain;
    for (Value value = 0; value < count(labels); ++value, ++next)
      item.costs[value] =
          std::ranges::count(excepted, value) > 0 ? next : keys.try_emplace(labels[value].text, next).first->second;
  }
  add_distinct(builder, name, std::move(items), place);
}

void refuse_value_costs(Place place) {
  place.fail("an alldiff with costs of its own (deltacosts) is not supported; write them as functions of one variable");
}

Metric metric_named(std::string_view word, Place place) {
  if (word == "var" || word == "lin") return Metric::variables;
  if (word == "dec" || word == "decbi") return Metric::pairs;
  if (word == "hard") return Metric::values;
  if (word == "quad") return Metric::squares;
  place.fail(unknown("metric", word, {"var", "dec", "decbi", "hard", "lin", "quad"}));
}

void add_soft_all_different(ProblemBuilder& builder, const std::string& name, const SoftAllDifferent& function,
                            Wide forbidden, Place place) {
  std::vector<CostTable> items = positions_of(builder, function.scope, place);
  const Amount once = times(function.each, 1, forbidden);
  if (once.kind == Amount::Kind::forbidden) return add_distinct(builder, name, std::move(items), place);
  if (function.metric == Metric::pairs) return add_pairs(builder, name, function, once, place);
  for (Total& holders : AllDifferent(std::move(items)).counts({})) {
    // Its values are how many variables too many there are.
    holders.classes = {function.metric == Metric::values ? 2 : count(holders.terms), 1, {}};
    if (holders.terms.size() < 2) continue;
    std::vector<Amount> costs;
    for (std::int64_t excess = 0; excess < holders.classes.size; ++excess)
      costs.push_back(times(function.each, function.metric == Metric::squares ? excess * excess : excess, forbidden));
    builder.add_function(name, {builder.add_total(std::move(holders), place)}, place,
                         ProblemBuilder::fill_with(std::move(costs)));
  }
}

}  // namespace mva::core::toulbar2
