// Symbols as sums: adding, scaling and choosing between them without a table over all their variables.
#include <cmath>

#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

constexpr int kInexact = 1000;  // as a grain

int grain_of(double number) {
  for (int bits = 0; bits <= 24; bits += 4) {
    if (const double scaled = std::ldexp(number, bits); scaled == std::trunc(scaled)) return bits;
  }
  return kInexact;
}

Forms forms_of_result(Operator op, Forms a, Forms b) {
  constexpr Forms kWhole = kAsBool | kAsInt;
  const bool real = op == Operator::divide || ((a | b) & ~kWhole) != 0;
  const bool whole = op != Operator::divide && (a & kWhole) != 0 && (b & kWhole) != 0;
  return (real ? kAsFloat | kAsNegativeZero : 0) | (whole ? kAsInt : 0);
}

bool is_infinite(const Object& value) {
  return value.type == Object::Type::real && std::isinf(value.real);
}

}  // namespace

/// An error passes for a number: a condition may still rule it out.
void Tracer::measure(Symbol& symbol, std::span<const Object> entries) {
  symbol.numeric = true;
  for (const Object& entry : entries) {
    const std::optional<Approximate> number = Approximate::of(entry);
    symbol.numeric = symbol.numeric && (number || entry.type == Object::Type::error);
    if (!number) continue;
    const bool real = (number->forms & (kAsFloat | kAsNegativeZero)) != 0 || entry.type == Object::Type::big;
    symbol.real = symbol.real || real;
    symbol.forms |= number->forms;
    symbol.reach = std::isnan(number->value) ? INFINITY : std::max(symbol.reach, std::abs(number->value));
    if (std::isfinite(number->value))
      std::tie(symbol.above, symbol.below) =
          std::pair(std::max(symbol.above, number->value), std::max(symbol.below, -number->value));
    if (real && symbol.grain < kInexact)
      symbol.grain = number->noise > 0 ? kInexact : std::max(symbol.grain, grain_of(number->value));
  }
}

Tracer::Symbol Tracer::summary(const Object& value) {
  Symbol result;
  if (!value.is_symbol()) return measure(result, {&value, 1}), result.numeric = value.is_number(), result;
  const Symbol& own = symbol(value);
  return {{},        own.op,     {},         {},        own.numeric, own.real,  own.forms,
          own.loose, own.length, own.leaves, own.reach, own.above,   own.below, own.grain};
}

Object Tracer::make_sum(Operator op, const Object& a, const Object& b) {
  spend(8);
  const Symbol x = summary(a);
  const Symbol y = summary(b);
  Symbol sum{{},
             op,
             a,
             b,
             true,
             x.real || y.real || op == Operator::divide,
             forms_of_result(op, x.forms, y.forms),
             x.loose || y.loose,
             0,
             x.leaves + y.leaves};
  if (op <= Operator::subtract) {
    std::tie(sum.length, sum.reach, sum.grain) =
        std::tuple(x.length + 1, x.reach + y.reach, std::max(x.grain, y.grain));
    sum.above = x.above + (op == Operator::add ? y.above : y.below);
    sum.below = x.below + (op == Operator::add ? y.below : y.above);
  } else {
    int exponent = 0;
    const bool exact = op == Operator::multiply || std::abs(std::frexp(b.as_real(), &exponent)) == 0.5;
    const double factor = op == Operator::multiply ? y.reach : 1 / y.reach;
    sum.reach = std::max(x.reach, x.reach * factor);
    sum.above = factor * (b.as_real() > 0 ? x.above : x.below);
    sum.below = factor * (b.as_real() > 0 ? x.below : x.above);
    sum.grain =
        exact ? std::min(x.grain + (op == Operator::multiply ? y.grain : std::max(exponent, 0)), kInexact) : kInexact;
  }
  symbols_.push_back(std::move(sum));
  return {Object::Type::symbol, count(symbols_) - 1, 0, nullptr};
}

Object Tracer::in_forms(const Object& sum, Forms forms) {
  if (forms == kAsInt || !sum.is_symbol()) return sum;
  Symbol same = symbol(is_sum(sum) ? sum : make_sum(Operator::add, sum, Object::of(0)));
  same.table.reset();
  std::tie(same.forms, same.loose) = std::pair(forms, true);
  symbols_.push_back(std::move(same));
  return {Object::Type::symbol, count(symbols_) - 1, 0, nullptr};
}

Continuity Tracer::continuity_of(Operator op) {
  if (op <= Operator::divide || op == Operator::power) return Continuity::smooth;
  if (op >= Operator::equal && op <= Operator::greater_equal) return Continuity::comparison;
  return op >= Operator::is ? Continuity::steps : Continuity::unknown;
}

Object Tracer::arithmetic(Operator op, const Object& a, const Object& b) {
  if (op <= Operator::divide && (a.is_symbol() || b.is_symbol()) && summary(a).numeric && summary(b).numeric) {
    const auto scales = [&](const Object& sum, const Object& by) {
      return is_sum(sum) && !by.is_symbol() && std::isfinite(exact(by)) && by.truth();
    };
    const bool apart =
        is_sum(a) || is_sum(b) || (a.is_symbol() && b.is_symbol() && table_of(a).scope != table_of(b).scope);
    // A sum goes first, so that a running total is a chain. Adding and multiplying floats do commute.
    const bool swaps = op == Operator::add && is_sum(b) && !is_sum(a);
    if (op <= Operator::subtract && apart) return swaps ? make_sum(op, b, a) : make_sum(op, a, b);
    if (op >= Operator::multiply && scales(a, b)) return make_sum(op, a, b);
    if (op == Operator::multiply && scales(b, a)) return make_sum(op, b, a);
  }
  return apply_operator(op, a, b);
}

Object Tracer::pick(std::span<const Object> condition_and_values) {
  const Object& condition = condition_and_values[0];
  return condition.type == Object::Type::error ? condition : condition_and_values[condition.truth() ? 1 : 2];
}

/// The value, or 0. It keeps the order of the additions, and adding 0 is exact.
Object Tracer::only_if(const Object& condition, const Object& value) {
  std::vector<const Symbol*> steps;
  Object first = value;
  for (; is_sum(first) && !symbol(first).table; first = steps.back()->a) steps.push_back(&symbol(first));
  if (steps.size() > 1 && summary(value).leaves > 1e6) throw Opaque();
  Object result = lift_tables({condition, first, Object::of(0)}, pick, kChoosing);
  for (auto step = steps.rbegin(); step != steps.rend(); ++step)
    result = arithmetic((*step)->op, result,
                        (*step)->op <= Operator::subtract ? only_if(condition, (*step)->b) : (*step)->b);
  return result;
}

std::optional<Object> Tracer::step_between(const Object& condition, const Object& a, const Object& b) {
  const auto is_plain = [&](const Object& value) {
    return value.is_symbol() && symbol(value).integers && symbol(value).forms == kAsInt && symbol(value).reach < 1e15;
  };
  if (!is_plain(a) || !is_plain(b)) return std::nullopt;
  const Table& x = table_of(a);
  const Table& y = table_of(b);
  const std::int64_t step = x.entries[0].integer - y.entries[0].integer;
  const auto is_step = [step](const Object& from_x, const Object& from_y) {
    return from_x.integer - from_y.integer == step;
  };
  const bool fits =
      x.scope == y.scope && x.scope != table_of(condition).scope && std::ranges::equal(x.entries, y.entries, is_step);
  return fits ? std::optional(Object::of(step)) : std::nullopt;
}

Object Tracer::select_sums(const Object& condition, const Object& a, const Object& b) {
  const std::array conditions{condition, negation(condition)};
  const Forms forms = summary(a).forms | summary(b).forms;
  if (is_infinite(a) || is_infinite(b)) {
    const Object& sum = is_infinite(a) ? b : a;
    const bool may_fail = std::ranges::any_of(flatten(sum), [&](const auto& term) {
      return term.second.is_symbol() &&
             std::ranges::count(table_of(term.second).entries, Object::Type::error, &Object::type) > 0;
    });
    if (!may_fail && std::isfinite(summary(sum).reach))
      return in_forms(
          arithmetic(Operator::add, sum, only_if(conditions[is_infinite(a) ? 0 : 1], is_infinite(a) ? a : b)), forms);
  }
  // Both may go on from one running total.
  std::array<Object, 2> ends{a, b};
  std::array<std::vector<const Symbol*>, 2> steps;
  while (!is_same(ends[0], ends[1]) && summary(ends[0]).length + summary(ends[1]).length > 0) {
    const int longer = summary(ends[0]).length >= summary(ends[1]).length ? 0 : 1;
    ends[longer] = steps[longer].emplace_back(&symbol(ends[longer]))->a;
  }
  if (!is_same(ends[0], ends[1])) {
    // Where the condition has made a total of the sum already, one small table says it all.
    const auto is_table = [&](const Object& value) { return !is_sum(value) || has_total(value); };
    if (is_table(a) && is_table(b)) return lift_tables({condition, a, b}, pick, kChoosing);
    return in_forms(arithmetic(Operator::add, only_if(conditions[0], a), only_if(conditions[1], b)), forms);
  }
  Object result = ends[0];
  for (const int side : {0, 1}) {
    for (auto step = steps[side].rbegin(); step != steps[side].rend(); ++step) {
      if (is_sum((*step)->b)) has_total((*step)->b);
      result = arithmetic((*step)->op, result, only_if(conditions[side], (*step)->b));
    }
  }
  return in_forms(result, forms);
}

std::vector<std::pair<Object, Object>> Tracer::flatten(const Object& sum) {
  std::vector<std::pair<Object, Object>> terms;
  std::map<std::int64_t, Object> open;  // the coefficients, by symbol; all that use one come after it
  const auto add = [&](const Object& value, const Object& coefficient) {
    if (!value.is_symbol()) return static_cast<void>(terms.emplace_back(coefficient, value));
    const auto [entry, is_new] = open.try_emplace(value.integer, coefficient);
    if (!is_new) entry->second = python::arithmetic(Operator::add, entry->second, coefficient);
  };
  for (add(sum, Object::of(1)); !open.empty();) {
    spend(2);
    const auto last = open.extract(std::prev(open.end()));
    const Symbol& own = symbols_[last.key()];
    if (!own.is_sum()) {
      terms.emplace_back(last.mapped(), Object{Object::Type::symbol, last.key(), 0, nullptr});
    } else if (own.op >= Operator::multiply) {
      add(own.a, python::arithmetic(own.op, last.mapped(), own.b));
    } else {
      add(own.a, last.mapped());
      add(own.b, own.op == Operator::add ? last.mapped() : negate(last.mapped()));
    }
  }
  std::ranges::reverse(terms);
  return terms;
}

/// Each addition of floats is off by a share of all that went into it. That is the last digits of the result, unless
/// large terms cancel.
Tracer::Terms Tracer::terms_of(const Object& value) {
  Terms terms;
  double share = 0;
  double least_step = INFINITY;
  for (const auto& [coefficient, term] : flatten(value)) {
    const double weight = std::abs(coefficient.as_real());
    double own_share = 0;
    std::pair<double, double> ends{INFINITY, -INFINITY};
    for (Object& entry : terms.tables.emplace_back(table_of(term)).entries) {
      const std::optional<Approximate> number = Approximate::of(entry);
      if (!number) continue;
      own_share = std::max(own_share, number->noise / std::max(1.0, std::abs(number->value)));
      if (std::isfinite(number->value))
        ends = {std::min(ends.first, number->value), std::max(ends.second, number->value)};
      if (entry.type == Object::Type::approximate) entry = Object::of(number->value);
      if (is_sum(value)) entry = python::arithmetic(Operator::multiply, coefficient, entry);
    }
    share = std::max(share, own_share);
    terms.noise += weight * own_share;
    if (weight * (ends.second - ends.first) > 0) least_step = std::min(least_step, weight * (ends.second - ends.first));
  }
  const Symbol sum = summary(value);
  if (is_sum(value) && sum.real && std::ldexp(sum.above + sum.below, sum.grain) >= 0x1p53) share += rounding_of(sum);
  if (is_sum(value)) terms.noise += 2 * share * std::min(sum.above, sum.below);
  const double step = std::isinf(least_step) ? 1 : least_step;
  terms.coarse = share > kLastDigits || terms.noise > kLastDigits * sum.leaves * std::max(1.0, step);
  if (!terms.coarse || (floats_ == Floats::avoiding && share <= kLastDigits && terms.noise <= 0.01 * step))
    return terms;
  if (floats_ != Floats::in_order || !is_sum(value)) throw OrderMatters();
  return terms_of(make(Table(table_of(value))));
}

}  // namespace mva::core::python
