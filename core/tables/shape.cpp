#include "tables/shape.hpp"

#include <algorithm>
#include <bit>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15U;

/// Numbers the classes of `same` in order of appearance. `hash` must agree with it, and spares large domains a
/// quadratic search.
template <class Hash, class Same>
Axis classify(int variable, int size, Hash&& hash, Same&& same) {
  std::vector<Value> class_of(size);
  int classes = 0;
  const bool few = size <= thresholds.few_values;
  // First values by their hashes, with open addressing. `size` marks a free place.
  std::vector<std::pair<std::uint64_t, Value>> firsts(few ? 0 : std::bit_ceil(2U * size), {0, size});
  for (Value value = 0; value < size; ++value) {
    Value twin = 0;
    if (few) {
      while (twin < value && !same(twin, value)) ++twin;
    } else {
      const std::uint64_t key = hash(value);
      for (std::size_t at = key * kGolden >> 32;; ++at) {
        auto& first = firsts[at & (firsts.size() - 1)];
        if (first.second == size) first = {key, value};
        twin = first.second;
        if (twin == value || (first.first == key && same(twin, value))) break;
      }
    }
    class_of[value] = twin < value ? class_of[twin] : classes++;
  }
  return {variable, classes, ClassMap(std::move(class_of))};
}

Axis merged_axis(const CostTable& table, int position) {
  const std::size_t run = table.stride(position);
  const std::size_t period = run * table.sizes[position];
  const Cost* costs = table.costs.data();
  const auto hash = [&](Value value) {
    std::uint64_t key = 0;
    for (std::size_t at = run * value; at < table.costs.size(); at += period) {
      for (std::size_t k = 0; k < run; ++k) key = key * kGolden + static_cast<std::uint64_t>(costs[at + k]);
    }
    return key;
  };
  const auto same = [&](Value a, Value b) {
    for (std::size_t at = 0; at < table.costs.size(); at += period) {
      for (std::size_t k = 0; k < run; ++k) {
        if (costs[at + run * a + k] != costs[at + run * b + k]) return false;
      }
    }
    return true;
  };
  return classify(table.scope[position], table.sizes[position], hash, same);
}

}  // namespace

std::vector<Value> Axis::representatives() const {
  std::vector<Value> firsts(classes);
  for (Value value = count(class_of); value-- > 0;) firsts[class_of[value]] = value;
  return firsts;
}

void Axis::refine(const Axis& other) {
  if (classes == count(class_of)) return;
  if (const int known = other.class_of.classes_in_order();
      known > 0 && (classes == 1 || other.class_of.is_identity() || class_of == other.class_of)) {
    *this = {variable, known, other.class_of};
    return;
  }
  const auto pair = [&](Value v) {
    return static_cast<std::uint64_t>(class_of[v]) * other.classes + other.class_of[v];
  };
  *this = classify(variable, count(class_of), pair, [&](Value a, Value b) { return pair(a) == pair(b); });
}

double entry_count(const Shape& shape) {
  double product = 1;
  for (const Axis& axis : shape) product *= axis.classes;
  return product;
}

double unmerged_entries(const Shape& shape) {
  double entries = 1;
  for (const Axis& axis : shape) entries *= count(axis.class_of);
  return entries;
}

Shape shape_of(const CostTable& table, bool merge) {
  Shape shape;
  shape.reserve(table.scope.size());
  for (int i = 0; i < table.arity(); ++i) {
    Axis axis = merge ? merged_axis(table, i) : Axis::plain(table.scope[i], table.sizes[i]);
    if (axis.classes > 1) shape.push_back(std::move(axis));
  }
  return shape;
}

void absorb(Shape& shape, const Shape& term) {
  if (shape.empty()) shape.reserve(2 * term.size());
  for (const Axis& axis : term) {
    auto own = std::find_if(shape.begin(), shape.end(), [&](const Axis& a) { return a.variable == axis.variable; });
    if (const int known = axis.class_of.classes_in_order(); own == shape.end() && known > 1) {
      shape.push_back({axis.variable, known, axis.class_of});
      continue;
    }
    if (own == shape.end())
      own = shape.insert(own, {axis.variable, 1, ClassMap(std::vector<Value>(axis.class_of.size()))});
    own->refine(axis);
    if (own->classes == 1) shape.erase(own);
  }
}

double entry_count_with(const Shape& shape, const Shape& term) {
  double entries = entry_count(shape);
  for (const Axis& axis : term) {
    const auto own =
        std::find_if(shape.begin(), shape.end(), [&](const Axis& a) { return a.variable == axis.variable; });
    if (own == shape.end()) {
      entries *= axis.classes;
    } else if (own->classes < count(own->class_of)) {
      Axis both = *own;
      both.refine(axis);
      entries = entries / own->classes * both.classes;
    }
  }
  return entries;
}

void substitute(Axis& axis, const Substitution& by) {
  std::vector<Value> class_of;
  class_of.reserve(by.old_value.size());
  for (const Value old : by.old_value) class_of.push_back(axis.class_of[old]);
  axis = {by.variable, axis.classes, ClassMap(std::move(class_of))};
}

}  // namespace mva::core
