// Turns a sum into a table: over its few variables, or over a total.
#include <cmath>
#include <numeric>
#include <set>

#include "base/thresholds.hpp"
#include "base/wire.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

constexpr double kFewLeaves = 40;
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
  if (is_new) totals_.push_back(std::move(total));
  return ~entry->second;
}

/// Adds it up as Python would.
std::optional<Tracer::Table> Tracer::in_order(const Object& sum, bool only_if_small) {
  if (only_if_small && symbol(sum).leaves > kFewLeaves) return std::nullopt;
  std::set<std::int64_t> steps;
  std::map<int, int> sizes;
  for (std::vector<Object> open{sum}; !open.empty();) {
    const Object value = std::move(open.back());
    open.pop_back();
    if (!value.is_symbol()) continue;
    const Symbol& own = symbol(value);
    for (std::size_t i = 0; own.table && i < own.table->scope.size(); ++i)
      sizes[own.table->scope[i]] = own.table->sizes[i];
    if (!own.table && steps.insert(value.integer).second) open.insert(open.end(), {own.a, own.b});
  }
  double entries = 1;
  for (const auto& entry : sizes) entries *= entry.second;
  // A pair of variables is a plain table at any size, as it always was.
  const bool pair = sizes.size() <= 2 && (sizes.empty() || sizes.begin()->first >= 0);
  if (only_if_small && entries > thresholds.plain_part * (pair ? 1024 : 1)) return std::nullopt;
  for (const std::int64_t step : steps) {
    Symbol& own = symbols_[step];
    const Object value =
        lift_tables({own.a, own.b}, [&](std::span<const Object> x) { return python::arithmetic(own.op, x[0], x[1]); });
    own.table = table_of(value);
  }
  return symbol(sum).table;
}

std::optional<Tracer::Scale> Tracer::scale_of(const Object& sum, int depth) {
  const Symbol& own = symbol(sum);
  // The last steps with plain numbers, like taking a mean, are done to each value just as Python does them.
  if (!own.b.is_symbol() && is_sum(own.a) && std::isfinite(own.b.as_real()) && depth < 8) {
    std::optional<Scale> scale = scale_of(own.a, depth + 1);
    if (!scale) return scale;
    if (own.op >= Operator::multiply)
      scale->noise = python::arithmetic(own.op, Object::of(scale->noise), Object::of(std::abs(own.b.as_real()))).real;
    if (scale->noise > 0) scale->noise += 4e-16 * own.reach;
    scale->value = [inner = std::move(scale->value), op = own.op, b = own.b](Cost amount) {
      return python::arithmetic(op, inner(amount), b);
    };
    return scale;
  }
  const bool exact_sum = !own.real || std::ldexp(own.reach, own.grain) < 0x1p53;
  if (!(own.reach < 4e18) || (!exact_sum && floats_ == Floats::in_order)) return std::nullopt;
  Scale scale;
  std::vector<std::vector<long double>> terms;
  for (const auto& [coefficient, term] : flatten(sum)) {
    const Table& table = table_of(term);
    scale.terms.push_back({table.scope, table.sizes, {}});
    scale.noise += table.noise * std::abs(coefficient.as_real());
    terms.emplace_back();
    for (const Object& entry : table.entries) {
      if (entry.type == Object::Type::error) return std::nullopt;
      terms.back().push_back(exact(coefficient) * exact(entry));
    }
  }
  const std::optional<long double> denominator =
      exact_sum ? std::optional(std::ldexp(1.0L, own.grain)) : denominator_of(terms);
  if (!denominator || own.reach * *denominator > 4e18) return std::nullopt;
  if (!exact_sum) scale.noise += (own.leaves + 16) * 3e-16 * own.reach;
  if (floats_ == Floats::as_written) scale.noise = 0;

  // A sum and its negative have one total, as do a sum and its multiples.
  Cost sign = 0;
  Cost base = 0;
  Cost step = 0;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    std::vector<Cost>& amounts = scale.terms[t].costs;
    for (const long double entry : terms[t]) amounts.push_back(std::llround(entry * *denominator));
    for (std::size_t at = 1; sign == 0 && at < amounts.size(); ++at)
      sign = amounts[at] > amounts[0] ? 1 : amounts[at] < amounts[0] ? -1 : 0;
    const Cost origin = sign < 0 ? std::ranges::max(amounts) : std::ranges::min(amounts);
    base += origin;
    for (Cost& amount : amounts) step = std::gcd(step, amount = std::abs(amount - origin));
  }
  std::erase_if(scale.terms, [](const CostTable& term) { return std::ranges::max(term.costs) == 0; });
  for (CostTable& term : scale.terms) {
    for (Cost& amount : term.costs) amount /= step;
    scale.most += std::ranges::max(term.costs);
  }
  scale.value = [base, step = sign * step, divisor = *denominator, real = own.real](Cost amount) {
    const Cost units = base + step * amount;
    return real ? Object::of(static_cast<double>(units) / static_cast<double>(divisor)) : Object::of(units);
  };
  return scale;
}

bool Tracer::has_total(const Object& sum) {
  if (symbol(sum).table) return true;
  std::optional<Table> table = in_order(sum, true);
  if (table) return true;
  const std::optional<Scale> scale = scale_of(sum);
  if (!scale || static_cast<double>(scale->most) >= kLongestListing) return false;
  std::string content = wire::encode(scale->terms);
  wire::write(content, Classes{static_cast<int>(scale->most + 1), 0, {}});
  if (total_numbers_.contains(content)) table_of(sum);
  return symbol(sum).table.has_value();
}

Tracer::Table Tracer::tabulate_sum(const Object& sum) {
  if (std::optional<Table> table = in_order(sum, true)) return std::move(*table);
  std::optional<Scale> scale = scale_of(sum);
  if (!scale || static_cast<double>(scale->most) >= kLongestListing) return *in_order(sum, false);
  const auto size = static_cast<int>(scale->most + 1);
  Table table{{}, {}, {}, scale->noise};
  for (Cost amount = 0; amount < size; ++amount) table.entries.push_back(scale->value(amount));
  entries_ += size;
  if (size > 1)
    std::tie(table.scope, table.sizes) =
        std::pair(std::vector{total_for({std::move(scale->terms), {size, 0, {}}})}, std::vector{size});
  return table;
}

/// The values of a total run one way, so two searches find those below the bound, at it, and above it.
std::optional<Object> Tracer::compare_by_cuts(Operator op, const Object& sum, const Object& bound, bool always) {
  if (symbol(sum).table || std::isnan(bound.as_real()) || in_order(sum, true)) return std::nullopt;
  std::optional<Scale> scale = scale_of(sum);
  if (!scale || (!always && static_cast<double>(scale->most) < thresholds.listed_totals)) return std::nullopt;
  const bool rises = python::compare(Operator::less, scale->value(0), scale->value(scale->most));
  const auto holds = [&](Cost amount) { return Object::of(python::compare(op, scale->value(amount), bound)); };
  Classes classes;
  std::vector<Object> entries{holds(0)};
  for (const bool strictly : {false, true}) {
    const Operator past = rises ? (strictly ? Operator::greater : Operator::greater_equal)
                                : (strictly ? Operator::less : Operator::less_equal);
    Cost low = 0;
    for (Cost high = scale->most + 1; low < high;) {
      const Cost middle = low + (high - low) / 2;
      python::compare(past, scale->value(middle), bound) ? high = middle : low = middle + 1;
    }
    for (const Cost near : {std::max<Cost>(low - 1, 0), std::min(low, scale->most)}) {
      if (scale->noise > 0 && std::abs(scale->value(near).as_real() - bound.as_real()) <= scale->noise)
        throw OrderMatters();
    }
    if (low == 0 || low > scale->most || is_same(holds(low), entries.back())) continue;
    classes.cuts.push_back(low);
    entries.push_back(holds(low));
  }
  const int size = classes.size = count(entries);
  if (size == 1) return entries[0];
  return make({{total_for({std::move(scale->terms), std::move(classes)})}, {size}, std::move(entries)});
}

}  // namespace mva::core::python
