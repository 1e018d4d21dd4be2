#include "algorithms/common/interface_search.hpp"

#include <algorithm>
#include <climits>

#include "base/thresholds.hpp"
#include "tables/combine.hpp"

namespace mva::core {
namespace {

PackedTable minimised(const PackedTable& table, int variable, Resources& resources) {
  return combine(
      std::array{table}, variable, [](int v) { return v; }, resources);
}

std::vector<int> positions_by_variable(const AgentSetup& setup, std::span<const int> positions) {
  std::vector<int> position_of;
  for (const InterfaceId id : setup.subproblem.public_ids)
    position_of.push_back(positions[id.valid() ? setup.skeleton.owner(id) : setup.subproblem.agent]);
  return position_of;
}

/// Variables that earlier agents constrain go first.
std::vector<Payments::Level> by_pull(const Subproblem& own, std::span<const int> position_of, int position) {
  std::vector<int> pull(own.sizes.size());
  for (const CostTable& function : own.shared) {
    const bool earlier =
        std::any_of(function.scope.begin(), function.scope.end(), [&](int v) { return position_of[v] < position; });
    for (const int variable : function.scope) pull[variable] += earlier ? 4 : 1;
  }
  std::vector<Payments::Level> levels;
  for (int variable = 0; variable < own.interface_count; ++variable) levels.push_back({variable, own.sizes[variable]});
  std::stable_sort(levels.begin(), levels.end(), [&](auto& a, auto& b) { return pull[a.variable] > pull[b.variable]; });
  return levels;
}

/// Adds the table's entry for each offered value of `variable`, which the table must mention.
void add_along(const PackedTable& table, int variable, std::span<const Value> values,
               std::span<std::pair<Cost, Value>> offers) {
  std::size_t base = 0;
  std::size_t stride = 0;
  const ClassMap* class_of = nullptr;
  for (const Axis& axis : table.shape()) {
    const bool varies = axis.variable == variable;
    base = base * axis.classes + (varies ? 0 : axis.class_of[values[axis.variable]]);
    stride = varies ? 1 : stride * axis.classes;
    class_of = varies ? &axis.class_of : class_of;
  }
  for (auto& [cost, value] : offers) cost = add(cost, table.entry(base + stride * (*class_of)[value]));
}

}  // namespace

Payments::Payments(std::vector<Level> levels, int spare, Cost base, CheckCount& checks)
    : checks_(&checks), levels_(std::move(levels)), shared_base_(base) {
  if (levels_.empty()) levels_.push_back({spare, 1});
}

Payments::Payments(const AgentSetup& setup, std::span<const int> positions)
    : Payments(setup, positions_by_variable(setup, positions), positions[setup.subproblem.agent]) {}

Payments::Payments(const AgentSetup& setup, const std::vector<int>& position_of, int position)
    : Payments(by_pull(setup.subproblem, position_of, position), count(setup.subproblem.sizes), 0,
               setup.mailbox.checks) {
  const Subproblem& own = setup.subproblem;
  for (const CostTable& function : own.shared) {
    PackedTable table(function, shape_of(function, setup.presolve), setup.resources.memory);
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
    if (!table.mentions(variable(level))) continue;
    PackedTable before = minimised(table, variable(level), resources);
    levels_[level].steps.push_back({{std::exchange(table, before)}, before, needs, shared});
  }
  return table;
}

void Payments::offer(int level, std::span<const Value> values, int horizon, Cost so_far,
                     std::vector<std::pair<Cost, Value>>& offers) const {
  offers.resize(levels_[level].size);
  for (Value value = 0; value < count(offers); ++value) offers[value] = {0, value};
  Cost before = 0;
  for (const Step& step : levels_[level].steps) {
    if (step.needs > horizon) continue;
    checks_->add(step.after.size() * offers.size());
    before = add(before, step.before.at([&](int variable) { return values[variable]; }));
    for (const PackedTable& table : step.after) add_along(table, variable(level), values, offers);
  }
  for (auto& offer : offers) offer.first = add(so_far, without(offer.first, before));
  std::erase_if(offers, [](const auto& offer) { return offer.first >= kForbidden; });
}

Cost Payments::shared_total(std::span<const Value> values) const {
  const auto value_of = [&](int variable) { return values[variable]; };
  Cost total = shared_base_;
  for (const Level& level : levels_) {
    for (const Step& step : level.steps) {
      if (!step.shared) continue;
      checks_->add(1);
      total = add(total, without(step.after[0].at(value_of), step.before.at(value_of)));
    }
  }
  return total;
}

InterfaceSearch::InterfaceSearch(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon,
                                 const Stop& stop)
    : payments_(std::move(payments)),
      values_(std::move(values)),
      horizon_(horizon),
      stop_(&stop),
      open_(payments_->levels()) {
  expand(payments_->base());
}

void InterfaceSearch::expand(Cost so_far) {
  stop_->check();
  auto& open = open_[level_];
  payments_->offer(level_, values_, horizon_, so_far, open);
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

Cost InterfaceSearch::estimate(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon,
                               const Stop& stop) {
  InterfaceSearch search(std::move(payments), std::move(values), horizon, stop);
  Cost best = kForbidden;
  for (int finds = 0; finds < thresholds.estimate_finds &&
                      search.advance(best, static_cast<int>(thresholds.estimate_steps), false) == Event::found;
       ++finds)
    best = search.found_cost();
  return std::min(best, search.open_bound());
}

}  // namespace mva::core
