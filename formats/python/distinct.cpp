// Traces len(set(...)) as a total of the values that any item has.
#include <cmath>

#include "formats/python/tracer.hpp"

namespace mva::core::python {
namespace {

/// Whether a set finds it by its value alone.
bool is_plain_key(const Object& value) {
  if (value.type == Object::Type::tuple) return std::ranges::all_of(value.content->items, is_plain_key);
  return value.type >= Object::Type::none && value.type <= Object::Type::text && !std::isnan(value.real);
}

}  // namespace

std::optional<Object> Tracer::count_distinct(const std::vector<Object>& items) {
  if (items.size() < 3) return std::nullopt;
  const Object keys = Object::collection(Object::Type::set, {});
  std::vector<CostTable> tables;
  for (const Object& item : items) {
    if (item.is_collection() && item.type != Object::Type::tuple) return std::nullopt;
    const Table& table =
        table_of(item.is_symbol() ? item : lift({item}, [](std::span<const Object> x) { return x[0]; }));
    if (!std::ranges::all_of(table.entries, is_plain_key)) return std::nullopt;
    tables.push_back({table.scope, table.sizes, {}});
    for (const Object& entry : table.entries) tables.back().costs.push_back(static_cast<Cost>(keys.put(entry)));
  }
  AllDifferent function(std::move(tables));
  if (function.scope.size() < 3) return std::nullopt;
  for (const CostTable& item : function.items) reserve(static_cast<double>(item.costs.size() * item.costs.size()) / 8);
  Total distinct{{}, {count(items), 1, {}}};
  for (Total& holders : function.counts({2, 0, {1}}))
    distinct.terms.push_back({{total_for(std::move(holders))}, {2}, {0, 1}});
  Table result{{total_for(std::move(distinct))}, {count(items)}, {}};
  for (int n = 1; n <= count(items); ++n) result.entries.push_back(Object::of(n));
  if (function.scope[0] >= 0) counted_items_.try_emplace(result.scope[0], std::move(function));
  return make(std::move(result));
}

const AllDifferent* Tracer::items_counted_by(int total) const {
  const auto found = counted_items_.find(total);
  return found == counted_items_.end() ? nullptr : &found->second;
}

}  // namespace mva::core::python
