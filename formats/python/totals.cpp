// Turns a sum into a table: over its few variables, or over a total.
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"
#include "base/wire.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

constexpr double kLongestListing = 1 << 22;

/// A number by which all entries are whole, or all but for the noise of floats.
std::optional<long double> denominator_of(const std::vector<std::vector<long double>>& terms) {
  for (const long double odd : {1, 1260}) {
    long double denominator = odd;
    for (int decimals = 0; decimals <= 9; ++decimals, denominator *= 10) {
      const auto is_whole = [&](long double entry) {
        return std::abs(entry * denominator - std::round(entry * denominator)) <=
               2e-15L * std::abs(entry * denominator);
      };
      if (std::ranges::all_of(terms, [&](const auto& term) { return std::ranges::all_of(term, is_whole); }))
        return denominator;
    }
  }
  return std::nullopt;
}

}  // namespace

int Tracer::total_for(Total total) {
  std::string content = wire::encode(total.terms);
  wire::write(content, total.classes);
  const auto [entry, is_new] = total_numbers_.try_emplace(std::move(content), count(totals_));
  if (!is_new) return ~entry->second;
  std::vector<int> scope;
  for (const CostTable& term : total.terms) std::ranges::copy(term.scope, std::back_inserter(scope));
  owners_.push_back(owner_of(scope));
  totals_.push_back(std::move(total));
  return ~entry->second;
}

std::optional<Tracer::IntegerSum> Tracer::as_integers(const Object& sum, int depth) {
  const Symbol& own = symbol(sum);
  // The last steps with plain numbers, like taking a mean, are done to each value just as Python does them.
  if (!own.b.is_symbol() && is_sum(own.a) && own.b.type != Object::Type::big && std::isfinite(own.b.as_real()) &&
      depth < 8) {
    std::optional<IntegerSum> integers = as_integers(own.a, depth + 1);
    if (!integers) return integers;
    const Forms loose = own.loose ? own.forms : 0;
    integers->value = [inner = std::move(integers->value), op = own.op, b = own.b, forms = own.forms,
                       loose](Cost amount) {
      const Object value = inner(amount);
      Approximate number = *Approximate::of(value);
      const bool approximate = value.type == Object::Type::approximate;
      Object result = python::arithmetic(op, approximate ? Object::of(number.value) : value, b);
      if (!approximate && (loose == 0 || std::abs(exact(result)) >= 0x1p53)) return result;
      if (op >= Operator::multiply)
        number.noise = python::arithmetic(op, Object::of(number.noise), Object::of(std::abs(b.as_real()))).real;
      if (number.noise > 0) number.noise += 4e-16 * std::abs(result.as_real());
      return Approximate{result.as_real(), number.noise, forms}.object();
    };
    return integers;
  }
  const bool exact_sum = !own.real || std::ldexp(own.reach, own.grain) < 0x1p53;
  if (!(own.reach < 4e18) || (!exact_sum && floats_ == Floats::in_order)) return std::nullopt;
  IntegerSum integers;
  double noise = 0;
  std::vector<std::vector<long double>> terms;
  for (const auto& [coefficient, term] : flatten(sum)) {
    const Table& table = table_of(term);
    integers.terms.push_back({table.scope, table.sizes, {}});
    terms.emplace_back();
    double own_noise = 0;
    for (const Object& entry : table.entries) {
      if (entry.type == Object::Type::error) return std::nullopt;
      terms.back().push_back(exact(coefficient) * exact(entry));
      own_noise = std::max(own_noise, Approximate::of(entry)->noise);
    }
    noise += own_noise * std::abs(coefficient.as_real());
  }
  const std::optional<long double> denominator =
      exact_sum ? std::optional(std::ldexp(1.0L, own.grain)) : denominator_of(terms);
  if (!denominator || own.reach * *denominator > 4e18) return std::nullopt;
  // All that goes into a sum is its own size, and twice what cancels.
  const double share = exact_sum ? 0 : rounding_of(own);
  noise += 2 * share * std::min(own.above, own.below);

  // A sum and its negative have one total, as do a sum and its multiples.
  Cost sign = 0;
  Cost base = 0;
  Cost step = 0;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    std::vector<Cost>& amounts = integers.terms[t].costs;
    for (const long double entry : terms[t]) amounts.push_back(std::llround(entry * *denominator));
    for (std::size_t at = 1; sign == 0 && at < amounts.size(); ++at)
      sign = amounts[at] > amounts[0] ? 1 : amounts[at] < amounts[0] ? -1 : 0;
    const Cost origin = sign < 0 ? std::ranges::max(amounts) : std::ranges::min(amounts);
    base += origin;
    for (Cost& amount : amounts) step = std::gcd(step, amount = std::abs(amount - origin));
  }
  std::erase_if(integers.terms, [](const CostTable& term) { return std::ranges::max(term.costs) == 0; });
  for (CostTable& term : integers.terms) {
    for (Cost& amount : term.costs) amount /= step;
    integers.most += std::ranges::max(term.costs);
  }
  integers.value = [=, step = sign * step, divisor = *denominator, real = own.real, forms = own.forms](Cost amount) {
    const Cost units = base + step * amount;
    if (!real && (forms == kAsInt || units < 0 || units > 1)) return Object::of(units);
    const auto value = static_cast<double>(units / divisor);
    return Approximate{value, noise + share * std::abs(value), forms}.object();
  };
  return integers;
}

/// In `abs(load - target)` and `max(demand - load, 0)`, people mean the load.
AmountScale Tracer::scale_of(Object sum, const IntegerSum& integers) {
  const auto shown = [&](Cost amount) { return Approximate::of(integers.value(amount)).value_or(Approximate{}).value; };
  AmountScale scale{shown(0), (shown(integers.most) - shown(0)) / static_cast<double>(integers.most)};
  while (is_sum(sum) && symbol(sum).op == Operator::subtract &&
         symbol(sum).a.is_symbol() != symbol(sum).b.is_symbol()) {
    const Symbol& own = symbol(sum);
    scale = own.a.is_symbol() ? AmountScale{scale.origin + own.b.as_real(), scale.step}
                              : AmountScale{own.a.as_real() - scale.origin, -scale.step};
    sum = own.a.is_symbol() ? own.a : own.b;
  }
  return std::isfinite(scale.origin + scale.step) ? scale : AmountScale{};
}

bool Tracer::has_total(const Object& sum) {
  if (symbol(sum).table) return true;
  if (in_order(sum, true)) return true;
  const std::optional<IntegerSum> integers = as_integers(sum);
  if (!integers || static_cast<double>(integers->most) >= kLongestListing) return false;
  std::string content = wire::encode(integers->terms);
  wire::write(content, Classes{static_cast<int>(integers->most + 1), 0, {}});
  if (total_numbers_.contains(content)) table_of(sum);
  return symbol(sum).table.has_value();
}

Tracer::Table Tracer::tabulate_sum(const Object& sum) {
  if (std::optional<Table> table = in_order(sum, true)) return std::move(*table);
  std::optional<IntegerSum> integers = as_integers(sum);
  if (!integers || static_cast<double>(integers->most) >= kLongestListing) return *in_order(sum, false);
  const auto size = static_cast<int>(integers->most + 1);
  reserve(size);
  Table table;
  table.entries.reserve(size);
  for (Cost amount = 0; amount < size; ++amount) table.entries.push_back(integers->value(amount));
  if (size > 1)
    std::tie(table.scope, table.sizes) =
        std::pair(std::vector{total_for({std::move(integers->terms), {size, 0, {}}, scale_of(sum, *integers)})},
                  std::vector{size});
  return table;
}

/// The values of a total run one way, so two searches find those surely below the bound, and those surely above it.
std::optional<Object> Tracer::compare_by_cuts(Operator op, const Object& sum, const Object& bound, bool always) {
  if (symbol(sum).table || std::isnan(exact(bound)) || in_order(sum, true, true)) return std::nullopt;
  std::optional<IntegerSum> integers = as_integers(sum);
  if (!integers) return std::nullopt;
  double tuples = 1;
  for (const CostTable& term : integers->terms) tuples *= count(term.costs);
  if (!always && static_cast<double>(integers->most) < std::min(thresholds.listed_totals, tuples)) return std::nullopt;
  const auto compared = [&](Operator by, Cost amount) {
    const auto rule = [by](std::span<const Object> x) { return Object::of(python::compare(by, x[0], x[1])); };
    return estimate(rule, Continuity::comparison, std::array{integers->value(amount), bound});
  };
  const bool rises = exact(integers->value(0)) < exact(integers->value(integers->most));
  Classes classes;
  std::vector<Estimate> results{compared(op, 0)};
  for (const bool beyond : {false, true}) {
    Cost low = 0;
    for (Cost high = integers->most + 1; low < high;) {
      const Cost middle = low + (high - low) / 2;
      const auto [holds, sure] = compared(rises == beyond ? Operator::greater : Operator::less, middle);
      (sure && holds.truth()) == beyond ? high = middle : low = middle + 1;
    }
    // Between the two, only one amount can be at the bound without noise.
    if (beyond && low > 0 && !compared(op, low - 1).sure) results.back().sure = false;
    if (low == 0 || low > integers->most) continue;
    Estimate result = compared(op, low);
    if (is_same(result.result, results.back().result) && result.sure && results.back().sure) continue;
    if (!classes.cuts.empty() && classes.cuts.back() == low) continue;
    classes.cuts.push_back(low);
    results.push_back(std::move(result));
  }
  const int size = classes.size = count(results);
  Table table;
  if (size > 1)
    table = {{total_for({std::move(integers->terms), std::move(classes), scale_of(sum, *integers)})}, {size}, {}};
  Table doubtful = table;
  for (const auto& [result, sure] : results)
    table.entries.push_back(result), doubtful.entries.push_back(Object::of(!sure));
  if (std::ranges::any_of(doubtful.entries, &Object::truth)) doubt(std::move(doubtful));
  return make(std::move(table));
}

}  // namespace mva::core::python
