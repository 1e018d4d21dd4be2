#include "algorithms/afb/interface_search.hpp"

#include <algorithm>
#include <climits>

#include "tables/combine.hpp"

namespace mva::core::afb {
namespace {

constexpr int kEstimateSteps = 400;

PackedTable minimised(const PackedTable& table, int variable, Resources& resources) {
  return combine(
      std::array{table}, variable, [](int v) { return v; }, resources);
}

}  // namespace

Payments::Payments(const AgentSetup& setup, std::span<const int> position_of, int position) {
  const Subproblem& own = setup.subproblem;
  // Variables that earlier agents constrain go first.
  std::vector<int> pull(own.sizes.size());
  for (const CostTable& function : own.shared) {
    const bool earlier =
        std::any_of(function.scope.begin(), function.scope.end(), [&](int v) { return position_of[v] < position; });
    for (const int variable : function.scope) pull[variable] += earlier ? 4 : 1;
  }
  for (int variable = 0; variable < own.interface_count; ++variable) order_.push_back(variable);
  std::stable_sort(order_.begin(), order_.end(), [&](int a, int b) { return pull[a] > pull[b]; });
  for (const int variable : order_) sizes_.push_back(own.sizes[variable]);
  if (order_.empty()) {
    order_ = {count(own.sizes)};
    sizes_ = {1};
  }
  steps_.resize(order_.size());

  for (const CostTable& function : own.shared) {
    PackedTable table(function, shape_of(function, setup.settings.shrink), setup.resources.memory);
    int needs = -1;
    for (const int variable : function.scope) {
      if (position_of[variable] < position) needs = std::max(needs, position_of[variable]);
      if (position_of[variable] > position) table = minimised(table, variable, setup.resources);
    }
    const PackedTable paid = add_steps(std::move(table), needs, true, setup.resources);
    if (needs < 0) shared_base_ = add(shared_base_, paid.entry(0));
  }
}

Payments Payments::with_local(const std::vector<PackedTable>& bounds, Resources& resources) const {
  Payments result = *this;
  for (const PackedTable& table : bounds)
    result.local_base_ = add(result.local_base_, result.add_steps(table, -1, false, resources).entry(0));
  return result;
}

PackedTable Payments::add_steps(PackedTable table, int needs, bool shared, Resources& resources) {
  for (int level = levels(); level-- > 0;) {
    if (!table.mentions(order_[level])) continue;
    PackedTable before = minimised(table, order_[level], resources);
    steps_[level].push_back({std::exchange(table, before), before, needs, shared});
  }
  return table;
}

Cost Payments::due(int level, std::span<const Value> values, int horizon) const {
  const auto value_of = [&](int variable) { return values[variable]; };
  Cost total = 0;
  for (auto step = steps_[level].begin(); step != steps_[level].end() && total < kForbidden; ++step) {
    if (step->needs <= horizon) total = add(total, without(step->after.at(value_of), step->before.at(value_of)));
  }
  return total;
}

Cost Payments::shared_total(std::span<const Value> values) const {
  const auto value_of = [&](int variable) { return values[variable]; };
  Cost total = shared_base_;
  for (const std::vector<Step>& level : steps_) {
    for (const Step& step : level)
      total = step.shared ? add(total, without(step.after.at(value_of), step.before.at(value_of))) : total;
  }
  return total;
}

InterfaceSearch::InterfaceSearch(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon)
    : payments_(std::move(payments)), values_(std::move(values)), horizon_(horizon), open_(payments_->levels()) {
  expand(payments_->base());
}

void InterfaceSearch::expand(Cost so_far) {
  auto& open = open_[level_];
  open.clear();
  open.reserve(payments_->size(level_));
  Value& value = values_[payments_->variable(level_)];
  for (value = 0; value < payments_->size(level_); ++value) {
    if (const Cost cost = add(so_far, payments_->due(level_, values_, horizon_)); cost < kForbidden)
      open.emplace_back(cost, value);
  }
  value = 0;
  std::sort(open.rbegin(), open.rend());
  priced_ = false;
}

InterfaceSearch::Event InterfaceSearch::advance(Cost allowance, int steps, bool with_rows) {
  for (; level_ >= 0; --steps) {
    if (steps <= 0) return Event::out_of_steps;
    auto& open = open_[level_];
    if (open.empty() || open.back().first >= allowance) {
      --level_;
      continue;
    }
    const bool last = level_ + 1 == payments_->levels();
    if (last && with_rows && !priced_) return Event::needs_rows;
    const Cost cost = open.back().first;
    values_[payments_->variable(level_)] = open.back().second;
    open.pop_back();
    if (last) {
      found_cost_ = cost;
      return Event::found;
    }
    ++level_;
    expand(cost);
  }
  return Event::exhausted;
}

int InterfaceSearch::write_rows(int interface_count, Cost allowance, std::vector<Value>& rows) {
  std::erase_if(open_[level_], [&](const auto& child) { return child.first >= allowance; });
  rows.clear();
  for (const auto& child : open_[level_]) {
    values_[payments_->variable(level_)] = child.second;
    rows.insert(rows.end(), values_.begin(), values_.begin() + interface_count);
  }
  return count(open_[level_]);
}

void InterfaceSearch::take_rows(std::span<const Score> scores) {
  auto& open = open_[level_];
  for (std::size_t i = 0; i < open.size(); ++i) {
    values_[payments_->variable(level_)] = open[i].second;
    open[i].first = add(payments_->shared_total(values_), scores[i].exact());
  }
  std::sort(open.rbegin(), open.rend());
  priced_ = true;
}

Cost InterfaceSearch::open_bound() const {
  Cost least = kForbidden;
  for (int level = 0; level <= level_; ++level)
    least = open_[level].empty() ? least : std::min(least, open_[level].back().first);
  return least;
}

Cost InterfaceSearch::estimate(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon) {
  InterfaceSearch search(std::move(payments), std::move(values), horizon);
  Cost best = kForbidden;
  for (int finds = 0; finds < 8 && search.advance(best, kEstimateSteps, false) == Event::found; ++finds)
    best = search.found_cost();
  return std::min(best, search.open_bound());
}

}  // namespace mva::core::afb
