// Traces the greatest or the least of long sums of integers, such as a makespan, without a table of any two of them.
//
// max(a, b) is a + max(0, b - a), so each step reads one total, through a convex function. And a bound on the greatest
// is a bound on each.
#include "base/thresholds.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {

std::optional<Object> Tracer::extreme_of_sums(Operator better, const std::vector<Object>& items) {
  constexpr double kLargestReach = 1e6;
  int wide = 0;
  for (const Object& item : items) {
    const Symbol own = summary(item);
    if (!own.numeric || own.real || own.forms != kAsInt || own.reach > kLargestReach) return std::nullopt;
    const double values = own.above + own.below + 1;
    wide += is_sum(item) && own.leaves > 3 && values * values > thresholds.plain_part ? 1 : 0;
  }
  if (wide < 2) return std::nullopt;
  const auto if_better = [better](std::span<const Object> lead) {
    return python::compare(better, lead[0], Object::of(0)) ? lead[0] : Object::of(0);
  };
  Object best = items[0];
  for (const Object& item : std::span(items).subspan(1))
    best = arithmetic(Operator::add, best, lift({arithmetic(Operator::subtract, item, best)}, if_better));
  const bool is_new =
      best.is_symbol() && std::ranges::none_of(items, [&](const Object& item) { return is_same(item, best); });
  if (is_new) extremes_[best.integer] = {better, items};
  return best;
}

std::optional<Object> Tracer::compare_extreme(Operator op, const Object& extreme, const Object& bound) {
  const auto found = extreme.is_symbol() && bound.is_number() ? extremes_.find(extreme.integer) : extremes_.end();
  if (found == extremes_.end() || op < Operator::less || op > Operator::greater_equal) return std::nullopt;
  const auto [better, items] = found->second;
  std::vector<Object> each;
  for (const Object& item : items) each.push_back(compare(op, item, bound));
  return (op >= Operator::greater) == (better == Operator::greater) ? any(std::move(each)) : all(std::move(each));
}

}  // namespace mva::core::python
