#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "api/access.hpp"
#include "base/text.hpp"
#include "model/limits.hpp"

namespace mva {

Problem::Impl::Sum Problem::Impl::sum_of(const std::vector<Term>& terms) {
  Sum sum;
  double reach = 0;
  std::map<int, std::size_t> table_of;  // a variable's terms share one
  for (const Term& term : terms) {
    const std::vector<int> scope = resolve({term.variable}).first;
    const std::vector<std::int64_t>& values = variables[scope[0]].values;
    const auto [entry, is_new] = table_of.try_emplace(scope[0], sum.total.terms.size());
    if (is_new)
      sum.total.terms.emplace_back(core::CostTable::filled({0}, std::array{core::count(values)}, 0)).scope = scope;
    core::CostTable& table = sum.total.terms[entry->second];
    double largest = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::int64_t factor = term.when ? (values[i] == *term.when ? 1 : 0) : values[i];
      largest = std::max(largest, std::abs(static_cast<double>(factor) * static_cast<double>(term.weight)));
      if (reach + largest > 1e18) throw InputError("a sum can pass 10^18, at " + core::quote(term.variable));
      table.costs[i] += factor * term.weight;
    }
    reach += largest;
  }
  std::int64_t step = 0;
  for (core::CostTable& table : sum.total.terms) {
    const auto [low, high] = std::ranges::minmax(table.costs);
    for (core::Cost& amount : table.costs) step = std::gcd(step, amount -= low);
    sum.total.idle.push_back(high >= 0 ? -low : -1);
    sum.least += low;
    sum.most += high - low;
  }
  sum.step = std::max<std::int64_t>(step, 1);
  sum.most /= sum.step;
  sum.total.scale = {static_cast<double>(sum.least), static_cast<double>(sum.step)};
  for (core::CostTable& table : sum.total.terms) {
    for (core::Cost& amount : table.costs) amount /= sum.step;
  }
  for (core::Cost& idle : sum.total.idle) idle = idle >= 0 && idle % sum.step == 0 ? idle / sum.step : -1;
  return sum;
}

void Problem::add_sum(const std::vector<Term>& terms, std::int64_t least, std::int64_t most) {
  if (least > most) throw InputError(fmt::format("no total is from {} to {}", least, most));
  Impl::Sum sum = impl_->sum_of(terms);
  // How many amounts stand for a total below `total`.
  const auto below = [&](core::Wide total) {
    return static_cast<core::Cost>(
        std::clamp<core::Wide>((total - sum.least + sum.step - 1) / sum.step, 0, sum.most + 1));
  };
  const std::array<core::Cost, 4> ends{0, below(least), below(core::Wide{most} + 1), sum.most + 1};
  for (std::size_t part = 0; part < 3; ++part) {
    if (ends[part] == ends[part + 1]) continue;
    if (ends[part] > 0) sum.total.classes.cuts.push_back(ends[part]);
    sum.costs.push_back(part == 1 ? 0 : kForbiddenCost);
  }
  sum.total.classes.size = core::count(sum.costs);
  impl_->last_name = &impl_->sums.emplace_back(std::move(sum)).name;
}

void Problem::add_sum(const std::vector<Term>& terms, const std::function<double(std::int64_t)>& cost) {
  Impl::Sum sum = impl_->sum_of(terms);
  if (static_cast<double>(sum.most) >= core::limits::kTableEntries) {
    throw InputError(fmt::format("a function of {} totals is past the limit of {}",
                                 core::show_count(static_cast<double>(sum.most) + 1),
                                 core::show_count(core::limits::kTableEntries)));
  }
  for (core::Cost amount = 0; amount <= sum.most; ++amount) {
    if (std::isnan(sum.costs.emplace_back(cost(sum.least + amount * sum.step))))
      throw InputError("the function of a sum has a cost that is not a number");
  }
  sum.total.classes.size = core::count(sum.costs);
  impl_->last_name = &impl_->sums.emplace_back(std::move(sum)).name;
}

}  // namespace mva
