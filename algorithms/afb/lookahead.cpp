#include "algorithms/afb/lookahead.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/thresholds.hpp"
#include "tables/buckets.hpp"

namespace mva::core::afb {
namespace {

constexpr double kShareOfMemory = 0.1;  // of what is left, for one variable

Shape shape_of_sum(std::span<const PackedTable> tables) {
  Shape shape;
  for (const PackedTable& table : tables) absorb(shape, table.shape());
  return shape;
}

/// Groups the tables, which come largest first, into sums that have about `entries` in all.
std::vector<std::vector<PackedTable>> split_bucket(const std::vector<PackedTable>& bucket, double entries,
                                                   const Stop& stop) {
  for (double largest = entries;; largest /= 2) {
    std::vector<std::vector<PackedTable>> minis;
    std::vector<Shape> shapes;
    for (const PackedTable& table : bucket) {
      stop.check();
      std::pair<double, std::size_t> least_growth{INFINITY, minis.size()};
      for (std::size_t m = 0; m < shapes.size(); ++m) {
        Shape both = shapes[m];
        absorb(both, table.shape());
        const double growth = entry_count(both) / entry_count(shapes[m]);
        if (growth == 1 || entry_count(both) <= largest) least_growth = std::min(least_growth, {growth, m});
      }
      if (least_growth.second == minis.size()) {
        minis.emplace_back();
        shapes.emplace_back();
      }
      minis[least_growth.second].push_back(table);
      absorb(shapes[least_growth.second], table.shape());
    }
    double total = 0;
    for (const Shape& shape : shapes) total += entry_count(shape);
    if (total <= 1.5 * entries || largest <= 1) return minis;
  }
}

}  // namespace

Lookahead::Lookahead(const Layout& layout, const AgentSetup& setup)
    : layout_(layout),
      own_(setup.subproblem),
      skeleton_(setup.skeleton),
      resources_(setup.resources),
      entries_(setup.parameters[kLookahead]),
      position_(layout.chains.position[own_.agent]) {
  for (const CostTable& function : own_.shared) {
    const auto is_later = [&](int v) { return position_of(own_.public_ids[v]) > position_; };
    if (std::none_of(function.scope.begin(), function.scope.end(), is_later))
      add_own({function, shape_of(function, setup.shrink), resources_.memory});
  }
  const std::size_t agents = layout.chains.lines[layout.chains.line_of[own_.agent]].size();
  if (position_ + 1 == static_cast<int>(agents))
    turn_ = Turn{std::vector<int>(agents), std::vector<std::vector<int>>(agents)};
}

Schedule Lookahead::schedule() const {
  return [this](int variable) { return count(layout_.slot) - layout_.slot[variable]; };
}

void Lookahead::add_own(const PackedTable& table) {
  const PackedTable renamed =
      table.with_axes([&](Axis& axis) { substitute(axis, layout_.represented[own_.public_ids[axis.variable]]); });
  tables_.push_back(combine(std::array{renamed}, kNoVariable, schedule(), resources_));
}

void Lookahead::take_table(const std::vector<PackedTable>& table) {
  for (const PackedTable& part : table) add_own(part);
  has_table_ = true;
}

void Lookahead::take(const Bounds& bounds) {
  tables_.insert(tables_.end(), bounds.tables.begin(), bounds.tables.end());
  ++received_;
}

int Lookahead::last_position(const PackedTable& table, int below) const {
  int last = -1;
  for (const Axis& axis : table.shape()) {
    if (position_of(axis.variable) < below) last = std::max(last, position_of(axis.variable));
  }
  return last;
}

int Lookahead::narrowest(const std::vector<int>& variables) const {
  resources_.stop.check();
  std::map<int, std::map<int, int>> classes;  // by variable, of each that shares a table with it
  for (const int variable : variables) classes[variable];
  for (const PackedTable& table : tables_) {
    for (const Axis& axis : table.shape()) {
      const auto found = classes.find(axis.variable);
      if (found == classes.end()) continue;
      for (const Axis& other : table.shape())
        found->second[other.variable] = std::max(found->second[other.variable], other.classes);
    }
  }
  std::pair<double, int> best{INFINITY, 0};
  for (const auto& [variable, neighbours] : classes) {
    double bits = 0;
    for (const auto& neighbour : neighbours) bits += std::log2(neighbour.second);
    best = std::min(best, {bits, variable});
  }
  return best.second;
}

/// Moves costs among the mini-buckets until they agree on a few variables that all share, which tightens the bound.
void Lookahead::match_moments(std::vector<MiniBucket>& minis, int variable) {
  std::vector<Shape> shapes;
  for (const MiniBucket& mini : minis) shapes.push_back(shape_of_sum(mini));
  const auto size_of = [&](int v) { return count(layout_.represented[v].old_value); };
  CostTable total{{variable}, {size_of(variable)}, {}};
  for (const Axis& axis : shapes[0]) {
    const auto has_it = [&](const Shape& shape) {
      return std::any_of(shape.begin(), shape.end(),
                         [&](const Axis& other) { return other.variable == axis.variable; });
    };
    if (axis.variable == variable || !std::all_of(shapes.begin(), shapes.end(), has_it) ||
        tuple_count(total.sizes) * size_of(axis.variable) > thresholds.matched_entries)
      continue;
    total.scope.push_back(axis.variable);
    total.sizes.push_back(size_of(axis.variable));
  }
  total.costs.resize(static_cast<std::size_t>(tuple_count(total.sizes)));

  std::vector<CostTable> marginals(minis.size(), total);
  for (std::size_t m = 0; m < minis.size(); ++m) {
    std::vector<int> others;
    for (const Axis& axis : shapes[m]) {
      if (total.position(axis.variable) < 0) others.push_back(axis.variable);
    }
    Buckets buckets(minis[m], others, schedule(), resources_);
    std::vector<Value> tuple(total.scope.size());
    for (Cost& cost : marginals[m].costs) {
      for (const PackedTable& table : buckets.remainder())
        cost = add(cost, table.at([&](int v) { return tuple[total.position(v)]; }));
      next_tuple(tuple, total.sizes);
    }
    const Cost least = marginals[m].least();
    for (Cost& cost : marginals[m].costs) cost = without(cost, least);
    add_into(total, marginals[m]);
  }
  if (total.ceiling() > static_cast<Cost>(thresholds.largest_shift)) return;

  for (std::size_t m = 0; m < minis.size(); ++m) {
    CostTable& shift = marginals[m];
    Cost lowest = 0;
    for (std::size_t i = 0; i < total.costs.size(); ++i) {
      const Cost share = total.costs[i] / static_cast<Cost>(minis.size() - m);
      shift.costs[i] = total.costs[i] >= kForbidden ? kForbidden : share - shift.costs[i];
      total.costs[i] = without(total.costs[i], share);
      lowest = std::min(lowest, shift.costs[i]);
    }
    for (Cost& cost : shift.costs) cost = add(cost, -lowest);
    turn_->surplus -= lowest;
    Shape shape = shape_of(shift, false);
    minis[m].emplace_back(shift, std::move(shape), resources_.memory);
  }
}

Payments::Level Lookahead::eliminate(int variable) {
  const auto first = std::stable_partition(tables_.begin(), tables_.end(),
                                           [&](const PackedTable& table) { return !table.mentions(variable); });
  std::vector<PackedTable> bucket(first, tables_.end());
  tables_.erase(first, tables_.end());
  std::stable_sort(bucket.begin(), bucket.end(), [](auto& a, auto& b) { return a.size() > b.size(); });
  std::vector<MiniBucket> minis = split_bucket(
      bucket, std::min(entries_, kShareOfMemory * resources_.memory.available() / sizeof(Cost)), resources_.stop);
  if (minis.size() > 1 && layout_.may_shift) match_moments(minis, variable);

  Payments::Level level{variable, count(layout_.represented[variable].old_value)};
  for (MiniBucket& mini : minis) {
    tables_.push_back(combine(mini, variable, schedule(), resources_));
    int needs = -1;
    for (const PackedTable& table : mini) needs = std::max(needs, last_position(table, position_));
    level.steps.push_back({std::move(mini), tables_.back(), needs, true});
  }
  return level;
}

/// An estimate is above 0 only once two mini-buckets of one variable can disagree, so only then is it asked for.
void Lookahead::listen(const std::vector<Payments::Level>& levels) {
  int first = position_;
  std::set<int> horizons;
  for (const Payments::Level& level : levels) {
    std::vector<int> needs;
    for (const Payments::Step& step : level.steps) needs.push_back(step.needs);
    std::sort(needs.begin(), needs.end());
    if (needs.size() > 1) first = std::min(first, std::max(needs[1], 0));
    horizons.insert(needs.begin(), needs.end());
  }
  for (const int horizon : horizons) {
    // The agent just before sends the CPA itself.
    if (horizon >= first && horizon + 1 < position_) turn_->listeners[horizon].push_back(position_);
  }
}

Lookahead::Outcome Lookahead::run() {
  std::vector<int> open;
  for (int v = 0; v < own_.interface_count; ++v) {
    if (layout_.represented[own_.public_ids[v]].variable == own_.public_ids[v]) open.push_back(own_.public_ids[v]);
  }
  std::vector<Payments::Level> levels(open.size());
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    *level = eliminate(narrowest(open));
    std::erase(open, level->variable);
  }
  listen(levels);

  Outcome outcome{nullptr, {own_.public_ids, {}, {}}, {}, std::move(*turn_)};
  Turn& turn = outcome.turn;
  for (const int later : turn.listeners[position_])
    outcome.view.listeners.push_back(layout_.chains.lines[layout_.chains.line_of[own_.agent]].at(later));
  for (PackedTable& table : tables_) {
    if (const int last = last_position(table, position_); last >= 0) {
      turn.bounds_sent[last] += outcome.bounds.contains(last) ? 0 : 1;
      outcome.bounds[last].tables.push_back(std::move(table));
    } else {
      turn.constant = add(turn.constant, table.entry(0));
    }
  }
  turn.bounds_sent.pop_back();
  turn.listeners.pop_back();

  std::vector<InterfaceId>& ids = outcome.view.ids;
  ids.emplace_back();
  const auto renumber = [&](int& variable) {
    auto found = std::find(ids.begin(), ids.end(), InterfaceId(variable));
    if (found == ids.end()) found = ids.emplace(found, variable);
    variable = static_cast<int>(found - ids.begin());
  };
  const auto renumber_table = [&](PackedTable& table) {
    table = table.with_axes([&](Axis& axis) { renumber(axis.variable); });
  };
  for (Payments::Level& level : levels) {
    renumber(level.variable);
    for (Payments::Step& step : level.steps) {
      std::for_each(step.after.begin(), step.after.end(), renumber_table);
      renumber_table(step.before);
    }
  }
  for (int v = 0; v < own_.interface_count; ++v)
    renumber(outcome.view.tied.emplace_back(layout_.represented[own_.public_ids[v]]).variable);
  outcome.payments = std::make_shared<const Payments>(std::move(levels), count(own_.sizes),
                                                      position_ == 0 ? without(turn.constant, turn.surplus) : 0);
  return outcome;
}

}  // namespace mva::core::afb
