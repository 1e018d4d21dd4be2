// Symbols as tables.
#include "formats/python/tracer.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "base/lists.hpp"
#include "base/thresholds.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;
constexpr double kLargestTraced = 1 << 22;  // entries of one table
constexpr double kAllTraced = 4e7;
constexpr double kBytesPerEntry = 2 * sizeof(Object);

void gather_symbols(const Object& object, std::vector<Object>& symbols) {
  if (object.type == Type::guarded || object.type == Type::iterator || object.type == Type::view || object.is_tally())
    throw Opaque();
  if (object.is_symbol()) symbols.push_back(object);
  if (!object.is_collection() || object.content->keeper != nullptr) return;
  spend(object.content->items.size());
  for (const auto* list : {&object.content->items, &object.content->values}) {
    for (const Object& item : *list) gather_symbols(item, symbols);
  }
}

/// Takes a value for each symbol, in the order of gather_symbols.
Object substituted(const Object& object, std::span<const Object>& values) {
  if (object.is_symbol()) return std::exchange(values, values.subspan(1))[0];
  if (!object.is_collection() || object.content->keeper != nullptr) return object;
  std::array lists{object.content->items, object.content->values};
  for (auto& list : lists) {
    for (Object& item : list) item = substituted(item, values);
  }
  return Object::collection(object.type, std::move(lists[0]), std::move(lists[1]));
}

/// Each entry's place among the distinct ones, which go to `distinct`.
std::vector<Cost> number_entries(const std::vector<Object>& entries, std::vector<Object>& distinct) {
  std::unordered_multimap<std::uint64_t, Cost> places;
  std::vector<Cost> numbers;
  for (const Object& entry : entries) {
    const std::uint64_t hash = entry.type >= Type::error ? std::bit_cast<std::uint64_t>(entry.real) : hash_of(entry);
    const auto [first, end] = places.equal_range(hash);
    const auto found =
        std::find_if(first, end, [&](const auto& place) { return is_same(distinct[place.second], entry); });
    numbers.push_back(found != end ? found->second : places.emplace(hash, count(distinct))->second);
    if (numbers.back() == count(distinct)) distinct.push_back(entry);
  }
  return numbers;
}

}  // namespace

bool is_same(const Object& a, const Object& b) {
  if (a.type != b.type) return false;
  if (a.type == Type::error) return true;
  if (a.type == Type::text || a.type == Type::big) return equal(a, b);
  if (a.type == Type::tuple) return std::ranges::equal(a.content->items, b.content->items, is_same);
  return a.integer == b.integer && std::bit_cast<std::int64_t>(a.real) == std::bit_cast<std::int64_t>(b.real) &&
         a.content == b.content;
}

Tracer::Symbol& Tracer::symbol(const Object& value) {
  if (value.integer < 0) throw Opaque();
  return symbols_[value.integer];
}

Object Tracer::variable(int index, std::vector<Object> values) {
  return make({{index}, {count(values)}, std::move(values)});
}

Object Tracer::make(Table table) {
  const Object& first = table.entries[0];
  if (first.type != Type::approximate &&
      std::ranges::all_of(table.entries, [&](const Object& entry) { return is_same(entry, first); })) {
    if (first.type == Type::error) throw Error(first.content->text);
    return first;
  }
  Symbol& made = symbols_.emplace_back();
  made.integers = std::ranges::all_of(table.entries, &Object::is_whole);
  for (const Object& entry : made.integers ? std::span<Object>() : table.entries) entry.freeze(Object::kForGood);
  made.table = std::move(table);
  measure(made, made.table->entries);
  return {Type::symbol, count(symbols_) - 1, 0, nullptr};
}

const Tracer::Table& Tracer::table_of(const Object& value) {
  if (!value.is_symbol()) return constants_.emplace_back(Table{{}, {}, {value}});
  if (!symbol(value).table) symbol(value).table = tabulate_sum(value);
  return *symbol(value).table;
}

bool Tracer::has_room_for(double entries, double beside) const {
  return entries <= kLargestTraced &&
         entries_ + beside + entries <= (floats_ == Floats::in_order ? thresholds.ordered_entries : kAllTraced);
}

void Tracer::reserve(double entries) {
  if (!has_room_for(entries)) throw Opaque();
  if ((entries_ += entries) * kBytesPerEntry > bytes_) throw PastMemory();
}

void Tracer::doubt(Table where) {
  // Avoiding nearly all totals would leave nothing worth solving.
  const auto doubtful = std::ranges::count_if(where.entries, &Object::truth);
  if (floats_ != Floats::avoiding || doubtful > 0.9 * count(where.entries)) throw OrderMatters();
  avoided_.push_back(std::move(where));
}

Tracer::Table Tracer::apply(std::span<const Table* const> tables, const Rule& rule, Use use) {
  std::map<int, int> sizes;
  for (const Table* table : tables) {
    for (std::size_t i = 0; i < table->scope.size(); ++i) sizes[table->scope[i]] = table->sizes[i];
  }
  Table result;
  for (const auto& [variable, size] : sizes) result.scope.push_back(variable), result.sizes.push_back(size);
  const double entries = tuple_count(result.sizes);
  reserve(entries);
  std::vector<std::vector<std::size_t>> places;
  for (const Table* table : tables) {
    auto& own = places.emplace_back();
    for (const int variable : table->scope)
      own.push_back(std::ranges::find(result.scope, variable) - result.scope.begin());
  }
  result.entries.reserve(static_cast<std::size_t>(entries));
  std::vector<Value> tuple(result.scope.size());
  std::vector<Object> arguments(tables.size());
  std::vector<Object> doubtful;
  const std::int64_t steps = meter.steps;
  do {
    stop_.check();
    const Object* error = nullptr;
    bool approximate = false;
    for (std::size_t t = 0; t < tables.size(); ++t) {
      std::size_t index = 0;
      for (const std::size_t place : places[t]) index = index * result.sizes[place] + tuple[place];
      arguments[t] = tables[t]->entries[index];
      if (!use.chooses && arguments[t].type == Type::error) error = &arguments[t];
      approximate = approximate || (!use.chooses && arguments[t].type == Type::approximate);
    }
    auto [entry, sure] = error != nullptr ? Estimate{*error}
                         : approximate    ? estimate(rule, use.continuity, arguments)
                                          : Estimate{outcome_of(rule, arguments)};
    if (entry.type == Type::symbol || entry.type == Type::guarded) throw Opaque();
    if (!sure) {
      if (floats_ != Floats::avoiding) throw OrderMatters();
      doubtful.resize(static_cast<std::size_t>(entries), Object::of(false));
      doubtful[result.entries.size()] = Object::of(true);
    }
    // Each entry is a run of its own, unless it keeps what it has built.
    if (!entry.content) meter.steps = steps;
    result.entries.push_back(std::move(entry));
  } while (next_tuple(tuple, result.sizes));
  if (!doubtful.empty()) doubt({result.scope, result.sizes, std::move(doubtful)});
  return result;
}

Object Tracer::through_total(const Table& table, std::vector<Cost> numbers, std::vector<Object> distinct) {
  const int size = count(distinct);
  return make(
      {{total_for({{{table.scope, table.sizes, std::move(numbers)}}, {size, 0, {}}})}, {size}, std::move(distinct)});
}

Object Tracer::named(const Object& value) {
  if (!value.is_symbol()) return value;
  const Table& table = table_of(value);
  std::vector<Object> distinct;
  std::vector<Cost> numbers = number_entries(table.entries, distinct);
  if (distinct.size() < 2 || 4 * distinct.size() > 3 * table.entries.size()) return value;
  return through_total(table, std::move(numbers), std::move(distinct));
}

Object Tracer::subtotal_of(const Object& value) {
  const Table& table = table_of(value);
  if (std::ranges::all_of(table.scope, [](int v) { return v < 0; }) || owner_of(table.scope) == kSeveralOwners)
    return value;
  std::vector<Object> distinct;
  std::vector<Cost> numbers = number_entries(table.entries, distinct);
  return through_total(table, std::move(numbers), std::move(distinct));
}

int Tracer::owner_of(std::span<const int> scope) const {
  if (!owner_of_ || scope.empty()) return 0;
  const auto owner = [&](int v) { return v < 0 ? owners_[~v] : owner_of_(v); };
  return std::ranges::all_of(scope, [&](int v) { return owner(v) == owner(scope[0]); }) ? owner(scope[0])
                                                                                        : kSeveralOwners;
}

Object Tracer::lift_tables(std::vector<Object> arguments, const Rule& rule, Use use) {
  std::vector<int> scope;
  for (const Object& argument : owner_of_ ? std::span(arguments) : std::span<Object>())
    std::ranges::copy(table_of(argument).scope, std::back_inserter(scope));
  for (Object& argument : owner_of(scope) == kSeveralOwners ? std::span(arguments) : std::span<Object>()) {
    if (table_of(argument).scope.size() > 1) argument = subtotal_of(argument);
  }
  std::vector<const Table*> tables;
  for (const Object& argument : arguments) tables.push_back(&table_of(argument));
  // The size of the result, and whether it has more variables than a table of the problem could have anyway.
  const auto is_too_wide = [&] {
    std::map<int, int> sizes;
    std::size_t largest = 0;
    for (const Table* table : tables) {
      for (std::size_t i = 0; i < table->scope.size(); ++i) sizes[table->scope[i]] = table->sizes[i];
      largest = std::max(largest, table->entries.size());
    }
    double entries = 1;
    for (const auto& entry : sizes) entries *= entry.second;
    return entries > std::max(thresholds.named_part, static_cast<double>(largest)) && sizes.size() > 2;
  };
  std::vector<std::size_t> order(tables.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t t) { return tables[t]->entries.size(); });
  for (const std::size_t t : order) {
    if (tables[t]->scope.size() > 1 && is_too_wide()) tables[t] = &table_of(named(arguments[t]));
  }
  Table result = apply(tables, rule, use);
  return make(std::move(result));
}

Object Tracer::lift(std::vector<Object> arguments, const Rule& rule, Continuity continuity) {
  std::vector<Object> symbols;
  for (const Object& argument : arguments) gather_symbols(argument, symbols);
  if (symbols.empty()) return rule(arguments);
  std::vector<Object> given(arguments.size());
  const auto filled_in = [&](std::span<const Object> values) {
    for (std::size_t i = 0; i < given.size(); ++i) given[i] = substituted(arguments[i], values);
    return rule(given);
  };
  if (continuity < Continuity::comparison) return lift_tables(std::move(symbols), filled_in, {continuity});
  // The estimate of a comparison needs both sides.
  const bool flat = std::ranges::none_of(arguments, &Object::is_collection);
  return flat ? lift_tables(std::move(arguments), rule, {continuity}) : lift_tables(std::move(symbols), filled_in, {});
}

Object Tracer::attempt(std::vector<Object> arguments, const Rule& rule, Continuity continuity) {
  try {
    if (std::ranges::none_of(arguments, &Object::is_symbol)) return rule(arguments);
  } catch (const Opaque&) {
    // A symbol was deeper inside.
  }
  return lift(std::move(arguments), rule, continuity);
}

/// Nearly all terms of long sums are such, and lift() would give the same table with far more work.
template <class Step>
std::optional<Object> Tracer::on_integers(const Object& a, const Object& b, Step step) {
  std::array<const Table*, 2> tables{};
  for (int side = 0; side < 2; ++side) {
    const Object& value = side == 0 ? a : b;
    if (value.is_whole()) continue;
    if (!value.is_symbol() || value.integer < 0 || !symbol(value).integers) return std::nullopt;
    tables[side] = &*symbol(value).table;
  }
  const Table* shape = tables[tables[0] != nullptr ? 0 : 1];
  if (shape == nullptr || shape->scope.size() != 1 || (tables[1] != nullptr && tables[1]->scope != shape->scope))
    return std::nullopt;
  stop_.check();
  reserve(count(shape->entries));
  Table result{shape->scope, shape->sizes, {}};
  result.entries.reserve(shape->entries.size());
  for (std::size_t at = 0; at < shape->entries.size(); ++at) {
    result.entries.push_back(
        step(tables[0] != nullptr ? tables[0]->entries[at] : a, tables[1] != nullptr ? tables[1]->entries[at] : b));
  }
  return make(std::move(result));
}

Object Tracer::apply_operator(Operator op, const Object& a, const Object& b) {
  const auto step = [op](const Object& x, const Object& y) {
    return op >= Operator::equal ? Object::of(python::compare(op, x, y)) : python::arithmetic(op, x, y);
  };
  const bool never_fails = op <= Operator::multiply || (op >= Operator::equal && op <= Operator::greater_equal);
  if (std::optional<Object> result = never_fails ? on_integers(a, b, step) : std::nullopt) return std::move(*result);
  return attempt(
      {a, b}, [step](std::span<const Object> x) { return step(x[0], x[1]); }, continuity_of(op));
}

Object Tracer::compare(Operator op, const Object& a, const Object& b) {
  if (op <= Operator::greater_equal && (is_sum(a) || is_sum(b)) && summary(a).numeric && summary(b).numeric) {
    constexpr std::array kMirrored{Operator::equal,         Operator::not_equal, Operator::greater,
                                   Operator::greater_equal, Operator::less,      Operator::less_equal};
    if (!a.is_symbol()) return compare(kMirrored[static_cast<int>(op) - static_cast<int>(Operator::equal)], b, a);
    if (const auto result = compare_extreme(op, a, b)) return *result;
    // Two sums are compared by their difference, which is one total. That is exact for whole numbers.
    if (b.is_symbol() && !summary(a).real && !summary(b).real)
      return compare(op, arithmetic(Operator::subtract, a, b), Object::of(0));
    if (const auto result = b.is_symbol() ? std::nullopt : compare_by_cuts(op, a, b, false)) return *result;
  }
  return apply_operator(op, a, b);
}

Object Tracer::select(const Object& condition, const Object& a, const Object& b) {
  if (!condition.is_symbol()) return condition.truth() ? a : b;
  if (is_same(a, b)) return a;
  if (a.type == Type::tuple && b.type == Type::tuple && a.content->items.size() == b.content->items.size()) {
    std::vector<Object> items = a.items();
    for (std::size_t i = 0; i < items.size(); ++i) items[i] = select(condition, items[i], b.content->items[i]);
    return Object::tuple(std::move(items));
  }
  if ((is_sum(a) || is_sum(b)) && summary(a).numeric && summary(b).numeric) return select_sums(condition, a, b);
  if (const auto step = step_between(condition, a, b))
    return arithmetic(Operator::add, b, select(condition, *step, Object::of(0)));
  std::vector<Object> inside;
  for (const Object* value : {&a, &b}) gather_symbols(value->is_symbol() ? Object() : *value, inside);
  if (!inside.empty()) throw Opaque();
  return lift_tables({condition, a, b}, pick, kChoosing);
}

Object Tracer::negation(const Object& condition) {
  return lift({condition}, [](std::span<const Object> x) { return Object::of(!x[0].truth()); });
}

Object Tracer::any(std::vector<Object> conditions) {
  const auto fails = [&](const Object& c) {
    return c.is_symbol() && std::ranges::count(table_of(c).entries, Type::error, &Object::type) > 0;
  };
  std::erase_if(conditions, [](const Object& c) { return !c.is_symbol() && !c.truth(); });
  if (const auto sure = std::ranges::find(conditions, false, &Object::is_symbol); sure != conditions.end()) {
    // Those before it can still raise an error.
    conditions.erase(sure, conditions.end());
    if (std::ranges::none_of(conditions, fails)) return Object::of(true);
    return lift({any(std::move(conditions))}, [](std::span<const Object> /*x*/) { return Object::of(true); });
  }
  if (conditions.size() < 2) return conditions.empty() ? Object::of(false) : conditions[0];
  if (std::ranges::any_of(conditions, fails)) {
    // An earlier one may guard a later one.
    Object result = conditions.back();
    for (auto c = conditions.rbegin() + 1; c != conditions.rend(); ++c) result = select(*c, Object::of(true), result);
    return result;
  }
  Object held = Object::of(0);
  for (const Object& condition : conditions) held = arithmetic(Operator::add, held, condition);
  const auto result = is_sum(held) ? compare_by_cuts(Operator::greater, held, Object::of(0), true) : std::nullopt;
  return result ? *result : compare(Operator::greater, held, Object::of(0));
}

Object Tracer::all(std::vector<Object> conditions) {
  std::erase_if(conditions, [](const Object& c) { return !c.is_symbol() && c.truth(); });
  if (conditions.size() == 1) return conditions[0];
  // A chain such as `x <= t < x + 3` needs no sum.
  const auto both = [](const Object& x, const Object& y) { return Object::of(x.integer != 0 && y.integer != 0); };
  if (const auto chain = conditions.size() == 2 ? on_integers(conditions[0], conditions[1], both) : std::nullopt)
    return *chain;
  const auto is_like_the_first = [&](const Object& c) {
    return c.is_symbol() && table_of(c).scope == table_of(conditions[0]).scope &&
           std::ranges::count(table_of(c).entries, Type::error, &Object::type) == 0;
  };
  if (!conditions.empty() && std::ranges::all_of(conditions, is_like_the_first)) {
    const auto rule = [](std::span<const Object> x) { return Object::of(std::ranges::all_of(x, &Object::truth)); };
    return lift_tables(std::move(conditions), rule, {});
  }
  for (Object& condition : conditions) condition = negation(condition);
  return negation(any(std::move(conditions)));
}

bool Tracer::is_approximate(const Object& value) {
  return std::ranges::count(table_of(value).entries, Type::approximate, &Object::type) > 0;
}

std::vector<Object> Tracer::values_of(const Object& value) {
  std::vector<Object> distinct;
  if (is_approximate(value)) throw OrderMatters();
  number_entries(table_of(value).entries, distinct);
  return distinct;
}

std::vector<Object> Tracer::items_of(const Object& value) {
  const Object length = lift({value}, [](std::span<const Object> x) { return Object::of(count(x[0].items())); });
  std::vector<Object> items;
  for (std::int64_t i = 0; i < length.as_whole(); ++i)
    items.push_back(lift({value}, [i](std::span<const Object> x) { return x[0].items()[i]; }));
  return items;
}

}  // namespace mva::core::python
