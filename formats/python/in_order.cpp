// Turns a sum into a table by adding it up as Python does, one step at a time.
#include <cmath>

#include "base/lists.hpp"
#include "base/thresholds.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

constexpr double kFewLeaves = 40;

double linear_step(Operator op, double a, double b) {
  return op == Operator::add ? a + b : op == Operator::subtract ? a - b : op == Operator::multiply ? a * b : a / b;
}

}  // namespace

/// Lists only the distinct values of each step, which is many times as quick as making its tables in vain.
bool Tracer::has_room_for(const std::set<std::int64_t>& steps) {
  struct Reachable {
    std::vector<double> values;
    std::map<int, int> sizes;
  };
  std::map<std::int64_t, Reachable> reachable;
  const auto take = [&](const Object& value) {
    if (const auto found = value.is_symbol() ? reachable.find(value.integer) : reachable.end();
        found != reachable.end())
      return std::move(reachable.extract(found).mapped());
    Reachable own;
    if (value.is_symbol() && !symbol(value).table) return own;  // it was taken before, so this counts too little
    const Table& table = table_of(value);
    for (std::size_t i = 0; i < table.scope.size(); ++i) own.sizes[table.scope[i]] = table.sizes[i];
    for (const Object& entry : table.entries) {
      if (const auto number = Approximate::of(entry); number && std::isfinite(number->value))
        own.values.push_back(number->value);
    }
    sort_unique(own.values);
    return own;
  };
  double all = 0;
  for (const std::int64_t step : steps) {
    stop_.check();
    const Symbol& own = symbols_[step];
    Reachable a = take(own.a);
    Reachable b = take(own.b);
    a.sizes.merge(b.sizes);
    double tuples = 1;
    for (auto size = a.sizes.begin(); size != a.sizes.end() && has_room_for(tuples); ++size) tuples *= size->second;
    const double entries = static_cast<double>(a.values.size()) * static_cast<double>(b.values.size());
    if (entries > tuples) continue;  // its terms share variables, so this would count too much
    if (!has_room_for(entries, all)) return false;
    all += entries;
    if (all * sizeof(Object) > bytes_) throw PastMemory();
    std::vector<double> values;
    for (const double y : b.values) {
      for (const double x : a.values) values.push_back(linear_step(own.op, x, y));
    }
    std::ranges::stable_sort(values);  // quick on runs
    values.erase(std::unique(values.begin(), values.end()), values.end());
    reachable[step] = {std::move(values), std::move(a.sizes)};
  }
  return true;
}

/// `x - y` compares two variables. Subtotals would only say their values in other words.
bool Tracer::is_difference(const Object& sum) {
  std::vector<double> signs;
  for (const auto& [coefficient, term] : flatten(sum)) {
    if (!term.is_symbol()) continue;
    if (table_of(term).scope.size() > 1) return false;
    // A declared total is a sum itself; see ProblemBuilder::private_to.
    if (const int owner = owner_of(table_of(term).scope); owner < -1 && owner != kSeveralOwners) return false;
    signs.push_back(coefficient.as_real());
  }
  return signs.size() == 2 && signs[0] * signs[1] < 0;
}

std::optional<Tracer::Table> Tracer::in_order(const Object& sum, bool only_if_small, bool is_compared) {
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
  // A pair of variables is a plain table at any size.
  const bool pair = sizes.size() <= 2 && (sizes.empty() || sizes.begin()->first >= 0);
  if (only_if_small && entries > thresholds.plain_part * (pair ? 1024 : 1)) return std::nullopt;
  std::vector<int> scope;
  for (const auto& entry : sizes) scope.push_back(entry.first);
  // However small it is, a sum over several agents reads their subtotals alone.
  const bool hides = owner_of(scope) == kSeveralOwners && !is_difference(sum);
  // So does a sum of integers stay one, unless listing its totals would take far more than a table.
  const bool stays = !symbol(sum).real && sizes.size() >= 3;
  if (const auto integers = only_if_small && (hides || stays) ? as_integers(sum) : std::nullopt;
      integers && (hides || is_compared || static_cast<double>(integers->most) <= 4 * entries))
    return std::nullopt;
  if (!only_if_small && !has_room_for(steps)) throw Opaque();
  for (const std::int64_t step : steps) {
    Symbol& own = symbols_[step];
    const auto rule = [&](std::span<const Object> x) { return python::arithmetic(own.op, x[0], x[1]); };
    const auto operand = [&](const Object& value) { return hides ? subtotal_of(value) : value; };
    Table table = table_of(lift_tables({operand(own.a), operand(own.b)}, rule, {Continuity::smooth}));
    for (Object& entry : own.loose ? std::span(table.entries) : std::span<Object>()) {
      // Past 2^53 no float could stand for an integer.
      if (const auto number = Approximate::of(entry); number && std::abs(number->value) < 0x1p53)
        entry = Approximate{number->value, number->noise, number->forms | own.forms}.object();
    }
    own.table = std::move(table);
  }
  return symbol(sum).table;
}

}  // namespace mva::core::python
