#include "model/parties/contributions.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/text.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

// A step is a product of these powers, in units of the last decimal place that there can be. Unlike a greatest common
// divisor, that can be agreed on through sums.
constexpr int kMostPowers = 30;
constexpr double kLargestAmount = 4e18;

/// How often `prime` divides a number of units, up to kMostPowers.
int powers_of(int prime, Wide units, int decimals) {
  int powers = kMostDecimals - decimals;
  for (; powers < kMostPowers && units % prime == 0; units /= prime) ++powers;
  return powers;
}

int decimals_needed(Wide units, int decimals) {
  for (; decimals > 0 && units % 10 == 0; units /= 10) --decimals;
  return decimals;
}

Wide power(int base, int exponent) {
  return exponent <= 0 ? 1 : base * power(base, exponent - 1);
}

Wide with_decimals(Wide units, int from, int to) {
  return units * power(10, to - from) / power(10, from - to);
}

void check_range(const TotalRange& range, std::uint64_t steps, const DeclaredTotal& total) {
  const double unit = static_cast<double>(range.step) / static_cast<double>(power_of_ten(range.decimals));
  if (steps >= limits::kDomainSize) {
    total.place.fail(
        fmt::format("the total {} can take {} values in steps of {:g}, past the limit of {}; round the "
                    "contributions to larger units",
                    quote(total.name), show_count(static_cast<double>(steps) + 1), unit, limits::kDomainSize));
  }
  if (std::abs(static_cast<double>(range.least)) + static_cast<double>(range.step) * static_cast<double>(steps) >
      kLargestAmount)
    total.place.fail(fmt::format("the total {} is too large; count it in larger units", quote(total.name)));
}

template <class Visit>
void for_each_scope(Function& function, Visit&& visit) {
  if (auto* distinct = std::get_if<AllDifferent>(&function.kind)) {
    for (CostTable& item : distinct->items) visit(item.scope);
  }
  std::visit([&](auto& kind) { visit(kind.scope); }, function.kind);
}

}  // namespace

Contributions::Contributions(Problem amounts, std::span<const DeclaredTotal> totals, Exchange& exchange)
    : terms(totals.size()), ranges(totals.size()) {
  std::unordered_map<std::string_view, int> numbers;
  for (const DeclaredTotal& total : totals) numbers.emplace(total.name, count(numbers));
  Expansion expansion{amounts.totals, {}, 0};
  std::vector<Wide> least(totals.size());
  for (const Function& function : amounts.functions) {
    if (std::ranges::max(function.costs()) >= kForbidden) {
      Place{amounts.origins.of(&function - amounts.functions.data())}.fail(
          fmt::format("a contribution to {} must always be a finite number", quote(function.name)));
    }
    const int total = numbers.at(function.name);
    least[total] += function.offset;
    std::visit([&](const auto& kind) { expand(kind, expansion); }, function.kind);
    for (CostTable& term : std::exchange(expansion.tables, {})) {
      if (term.ceiling() > 0) terms[total].push_back(std::move(term));
    }
  }
  inner = std::move(expansion.totals);

  const int decimals = amounts.scale.decimals;
  std::vector<int> wishes;
  for (std::size_t total = 0; total < totals.size(); ++total) {
    Cost step = 0;
    for (const CostTable& term : terms[total])
      step = std::accumulate(term.costs.begin(), term.costs.end(), step, std::gcd<Cost, Cost>);
    wishes.insert(wishes.end(),
                  {std::max(decimals_needed(least[total], decimals), decimals_needed(step, decimals)),
                   kMostPowers - powers_of(2, step, decimals), kMostPowers - powers_of(5, step, decimals)});
  }
  const std::vector<int> agreed = exchange.greatest(wishes, kMostPowers);

  const std::vector<Value> firsts(amounts.variables.size());
  const Valuation at_first(firsts, inner);
  std::vector<std::uint64_t> sums;
  for (int total = 0; total < count(totals); ++total) {
    const auto wish = [&](int at) { return std::max(agreed[3 * total + at], wishes[3 * total + at]); };
    TotalRange& range = ranges[total];
    range.decimals = std::min(wish(0), kMostDecimals);
    const int spare = kMostPowers - (kMostDecimals - range.decimals);
    // Only a total that nothing changes has so large a step.
    range.step = static_cast<Cost>(std::min<Wide>(power(2, spare - wish(1)) * power(5, spare - wish(2)), kForbidden));
    Wide reach = least[total] < 0 ? -least[total] : least[total];
    for (const CostTable& term : terms[total]) reach += term.ceiling();
    if (static_cast<double>(with_decimals(reach, decimals, range.decimals)) > kLargestAmount / exchange.parties())
      totals[total].place.fail("the contributions to " + quote(totals[total].name) + " are too large");
    Cost start = 0;
    for (CostTable& term : terms[total]) {
      for (Cost& amount : term.costs)
        amount = static_cast<Cost>(with_decimals(amount, decimals, range.decimals) / range.step);
      start += at_first.entry_of(term);
    }
    for (const Wide number : {with_decimals(least[total], decimals, range.decimals), Wide{most(total)}, Wide{start}})
      sums.push_back(static_cast<std::uint64_t>(number));
  }
  sums = exchange.sum(std::move(sums));
  for (int total = 0; total < count(totals); ++total) {
    TotalRange& range = ranges[total];
    const std::uint64_t steps = std::max<std::uint64_t>(sums[3 * total + 1], most(total));
    range.least = static_cast<std::int64_t>(sums[3 * total]);
    if (steps == 0) range.step = 1;
    check_range(range, steps, totals[total]);
    range.steps = static_cast<Cost>(steps);
    range.start = static_cast<Cost>(std::min(sums[3 * total + 2], steps));
  }
  written = std::make_shared<const Problem>(std::move(amounts));
}

Cost Contributions::most(int total) const {
  Cost sum = 0;
  for (const CostTable& term : terms[total]) sum += term.ceiling();
  return sum;
}

void read_as_totals(Problem& problem, std::span<const TotalRange> ranges, std::vector<Total> inner,
                    std::vector<std::vector<CostTable>> terms) {
  const int first_variable = count(problem.variables) - count(ranges);
  const int first_total = count(inner);
  const auto renumber = [&](std::vector<int>& scope) {
    for (int& v : scope)
      v = v < 0 ? ~(first_total + count(ranges) + ~v) : v >= first_variable ? ~(first_total + v - first_variable) : v;
  };
  for (Function& function : problem.functions) {
    if (function.is_rule() && !function.scope().empty() && function.scope().back() >= first_variable) {
      Place{problem.origins.of(&function - problem.functions.data())}.fail(
          fmt::format("in {}: a task cannot read a total", quote(function.name)));
    }
    for_each_scope(function, renumber);
    if (function.is_table() && std::ranges::any_of(function.scope(), [](int v) { return v < 0; }))
      function.kind = Sum{function.table()};
  }
  for (Formula& formula : problem.formulas) {
    for (Formula::Input& input : formula.inputs) {
      if (input.variable >= first_variable) input.read_total(first_total + input.variable - first_variable);
    }
  }
  for (int at = 0; at < count(ranges); ++at) {
    const Variable& variable = problem.variables[first_variable + at];
    const auto unit = static_cast<double>(power_of_ten(ranges[at].decimals));
    if (terms[at].empty()) terms[at].push_back({{}, {}, {0}});
    inner.push_back({std::move(terms[at]),
                     {variable.size(), 0, {}},
                     {static_cast<double>(ranges[at].least) / unit, static_cast<double>(ranges[at].step) / unit},
                     std::make_shared<const Declaration>(Declaration{variable.name, at, variable.domain})});
  }
  for (Total& total : problem.totals) std::ranges::for_each(total.terms, renumber, &CostTable::scope);
  problem.totals.insert(problem.totals.begin(), std::make_move_iterator(inner.begin()),
                        std::make_move_iterator(inner.end()));
  problem.variables.resize(first_variable);
  problem.numbers.resize(std::min<std::size_t>(problem.numbers.size(), first_variable));
}

}  // namespace mva::core
