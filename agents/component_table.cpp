#include "agents/component_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/random.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "model/problem.hpp"

namespace mva::core {
namespace {

constexpr std::size_t kRowsPerLease = 64;

std::size_t capacity_for(const Component& component, const SolverChoice& choice, const TableSettings& settings,
                         bool may_evict) {
  const double rows =
      settings.eager ? entry_count(choice.rows) : settings.cache_bytes / RowCache::bytes_per_row(component);
  return static_cast<std::size_t>(std::clamp(may_evict ? rows : INFINITY, 1.0, 1e15));
}

}  // namespace

ComponentTable::ComponentTable(Component component, std::vector<int> variables, const TableSettings& settings,
                               std::function<SwitchCosts()> switch_costs, Resources& resources)
    : component_(std::move(component)),
      variables_(std::move(variables)),
      resources_(resources),
      count_rows_(settings.count_rows),
      choice_(choose_solver(component_, settings.solver, resources)),
      solver_(settings.make_solver({component_, choice_, settings.solver, mix(settings.key, variables_.back()),
                                    std::move(switch_costs), resources})),
      exact_(choice_.exact),
      may_evict_(choice_.repeatable()),
      cache_(component_, capacity_for(component_, choice_, settings, may_evict_)),
      guess_(variables_.size()),
      scratch_(variables_.size()) {
  for (int v = 0; v < component_.boundary; ++v) first_alike_.emplace_back(component_.sizes[v]);
  for (const Axis& axis : choice_.rows) {
    const std::vector<Value> firsts = axis.representatives();
    for (Value value = 0; value < count(axis.class_of); ++value)
      first_alike_[axis.variable][value] = firsts[axis.class_of[value]];
  }
  for (const CostTable& function : component_.functions) {
    ceiling_ += function.ceiling();
    floor_ = add(floor_, function.least());
  }
}

bool ComponentTable::is_of(const Component& component, std::span<const int> variables) const {
  const auto are_equal = [](const CostTable& a, const CostTable& b) {
    return a.scope == b.scope && a.costs == b.costs;
  };
  return std::ranges::equal(variables, variables_) && component.boundary == component_.boundary &&
         component.sizes == component_.sizes &&
         std::ranges::equal(component.functions, component_.functions, are_equal);
}

void ComponentTable::renew() {
  unfinished_.reset();
  std::tie(cutoff_, rows_before_, hits_) = std::tuple(kForbidden, rows_solved_, 0);
}

void ComponentTable::take_rows_of(const ComponentTable& earlier) {
  if (exact_ && earlier.exact_) cache_.insert_allowed(earlier.cache_);
}

std::vector<Shape> ComponentTable::shapes() const {
  std::vector<Shape> result = choice_.tables;
  for (Shape& shape : result) {
    for (Axis& axis : shape) axis.variable = variables_[axis.variable];
  }
  return result;
}

PackedTable ComponentTable::renamed(const PackedTable& table) const {
  return table.with_axes([&](Axis& axis) { axis.variable = variables_[axis.variable]; });
}

const std::vector<PackedTable>* ComponentTable::all_rows() {
  const std::vector<PackedTable>* tables = solver_->all_rows();
  if (tables != nullptr && rows_solved_ == 0) {
    rows_solved_ = entry_count(choice_.rows);
    count_rows_(static_cast<std::int64_t>(std::min(rows_solved_, 1e12)));
  }
  return tables;
}

void ComponentTable::set_boundary(std::span<const Value> interface, std::vector<Value>& values) const {
  for (int v = 0; v < component_.boundary; ++v) values[v] = first_alike_[v][interface[variables_[v]]];
}

Row ComponentTable::new_row(std::span<const Value> boundary) const {
  Row row{guess_, {}, exact_ ? cutoff_ : kForbidden};
  std::copy_n(boundary.begin(), component_.boundary, row.values.begin());
  row.score = price(component_.functions, row.values);
  return row;
}

std::size_t ComponentTable::batch_size() const {
  constexpr double kValuesPerRow = 16;  // what a row holds beside its values
  const double values = std::min(thresholds.batch_values, resources_.memory.limit() / 256);
  return static_cast<std::size_t>(std::max(values / (count(variables_) + kValuesPerRow), 1.0));
}

void ComponentTable::remember(const Row& row) {
  if (!may_evict_ && rows_solved_ >= static_cast<double>(kept_leases_.size() * kRowsPerLease)) {
    kept_leases_.push_back(resources_.memory.take(kRowsPerLease * RowCache::bytes_per_row(component_),
                                                  "keeping more rows of an inexact local solver"));
  }
  cache_.insert(row.values, row.score);
  ++rows_solved_;
}

void ComponentTable::solve(std::vector<Row>& rows) {
  const auto remember_all = [&] {
    for (Row& row : rows) {
      if (!row.solved) {
        if (std::equal(guess_.begin(), guess_.begin() + component_.boundary, row.values.begin())) unfinished_ = row;
        continue;
      }
      // An exact solver says nothing about rows past their cutoff, not even how far past.
      if (exact_ && row.score.exact() >= row.cutoff) row.score = Score::of(kForbidden);
      remember(row);
    }
    count_rows_(std::count_if(rows.begin(), rows.end(), [](const Row& row) { return row.solved; }));
  };
  try {
    solver_->solve(rows);
  } catch (const Interrupted&) {
    remember_all();
    throw;
  }
  remember_all();
}

/// Rows one change away from those asked for, then two, are the likeliest to be asked for next.
void ComponentTable::add_neighbours(std::vector<Row>& rows) const {
  const std::size_t wanted = std::min<std::size_t>(solver_->spare_rows(), cache_.capacity() / 2);
  if (rows.size() >= wanted) return;
  std::vector<std::vector<Value>> frontier;
  for (const Row& row : rows) frontier.emplace_back(row.values.begin(), row.values.begin() + component_.boundary);
  std::set<std::vector<Value>> seen(frontier.begin(), frontier.end());
  for (std::size_t next = 0; next < std::min(frontier.size(), wanted); ++next) {
    for (const Axis& axis : choice_.rows) {
      std::vector<Value> other = frontier[next];
      for (const Value value : axis.representatives()) {
        other[axis.variable] = value;
        if (rows.size() >= wanted) return;
        if (!seen.insert(other).second) continue;
        frontier.push_back(other);
        if (!cache_.find(other)) rows.push_back(new_row(other));
      }
    }
  }
}

void ComponentTable::add_scores(std::span<const Value> rows, std::span<Score> scores) {
  const std::size_t width = rows.size() / scores.size();
  const std::vector<PackedTable>* tables = all_rows();
  std::vector<Row> missing;
  std::map<std::vector<Value>, std::size_t> places;  // in `missing`, by boundary
  std::vector<std::pair<std::size_t, std::size_t>> waiting;
  for (std::size_t r = 0; r < scores.size(); ++r) {
    set_boundary(rows.subspan(r * width, width), scratch_);
    if (tables != nullptr) {
      for (const PackedTable& table : *tables) scores[r] += Score::of(table.at([&](int v) { return scratch_[v]; }));
      ++hits_;
    } else if (const auto known = cache_.find(scratch_)) {
      scores[r] += known->score;
      ++hits_;
    } else {
      resources_.stop.check();
      const auto [place, is_new] =
          places.try_emplace({scratch_.begin(), scratch_.begin() + component_.boundary}, missing.size());
      if (is_new) missing.push_back(new_row(scratch_));
      waiting.emplace_back(r, place->second);
    }
    if (missing.empty() || (r + 1 < scores.size() && missing.size() < batch_size())) continue;
    add_neighbours(missing);
    solve(missing);
    for (const auto& [asked, row] : std::exchange(waiting, {})) scores[asked] += missing[row].score;
    missing.clear();
    places.clear();
  }
}

void ComponentTable::complete(std::span<Value> values) {
  set_boundary(values, scratch_);
  std::vector<Row> rows;
  auto known = cache_.find(scratch_);
  if (known && exact_ && known->score.violations > 0) known.reset();  // it was evicted, solved again and pruned
  if (!known) {
    rows.emplace_back(new_row(scratch_)).in_solution = true;
    if (all_rows() != nullptr) {
      solver_->solve(rows);
    } else {
      solve(rows);
    }
  }
  const std::span<const Value> best = known ? known->values : rows[0].values;
  for (std::size_t v = component_.boundary; v < variables_.size(); ++v) values[variables_[v]] = best[v];
}

PackedTable ComponentTable::tabulate(const Shape& shape, std::vector<Value> boundary, bool solve_missing) {
  PackedTable table(shape, ceiling_, resources_.memory);
  const Cost unsolved = std::min(std::max(floor_, solver_->lower_bound()), ceiling_);
  std::vector<int> sizes;
  std::vector<std::vector<Value>> firsts;
  for (const Axis& axis : shape) {
    sizes.push_back(axis.classes);
    firsts.push_back(axis.representatives());
  }
  std::vector<Value> tuple(shape.size());
  std::vector<Row> rows;
  std::vector<std::size_t> places;
  const std::size_t batch = batch_size();
  for (std::size_t at = 0, end = table.size(); at < end; ++at, next_tuple(tuple, sizes)) {
    if (at % 1024 == 1023) resources_.stop.check();
    for (std::size_t i = 0; i < shape.size(); ++i) boundary[shape[i].variable] = firsts[i][tuple[i]];
    const auto known = cache_.find(boundary);
    table.set(at, known ? known->score.exact() : unsolved);
    hits_ += known && solve_missing ? 1 : 0;
    if (!known && solve_missing) {
      resources_.stop.check();
      rows.push_back(new_row(boundary));
      places.push_back(at);
    }
    if (rows.empty() || (rows.size() < batch && at + 1 < end)) continue;
    solve(rows);
    for (std::size_t r = 0; r < rows.size(); ++r) table.set(places[r], rows[r].score.exact());
    rows.clear();
    places.clear();
  }
  if (exact_ && solve_missing && shape.size() == choice_.rows.size())
    floor_ = std::max(floor_, std::min(table.least(), cutoff_));
  return renamed(table);
}

void ComponentTable::fill() {
  if (all_rows() != nullptr || eager_lease_.use_count() > 0) return;
  const double rows = entry_count(choice_.rows);
  MemoryBudget::Lease lease = resources_.memory.take(rows * RowCache::bytes_per_row(component_),
                                                     fmt::format("an eager table of {} rows", show_count(rows)));
  tabulate(choice_.rows, std::vector<Value>(component_.boundary), true);
  eager_lease_ = std::move(lease);
}

std::vector<PackedTable> ComponentTable::whole(std::span<const Value> fixed) {
  std::vector<PackedTable> result;
  if (const auto* tables = all_rows()) {
    for (const PackedTable& table : *tables) result.push_back(renamed(table));
    return result;
  }
  Shape free;
  std::vector<Value> boundary(component_.boundary);
  for (const Axis& axis : choice_.rows) {
    const Value value = fixed[variables_[axis.variable]];
    if (value == kNoValue) free.push_back(axis);
    boundary[axis.variable] = first_alike_[axis.variable][std::max(value, 0)];
  }
  result.push_back(tabulate(free, std::move(boundary), true));
  return result;
}

std::vector<PackedTable> ComponentTable::bounds() {
  if (choice_.all_at_once) return whole({});
  if (entry_count(choice_.rows) <= thresholds.bound_table || eager_lease_.use_count() > 0)
    return {tabulate(choice_.rows, std::vector<Value>(component_.boundary), false)};
  PackedTable constant({}, ceiling_, resources_.memory);
  constant.set(0, std::min(lower_bound(), ceiling_));
  return {constant};
}

Cost ComponentTable::lower_bound() const {
  return std::max(floor_, solver_->lower_bound());
}

void ComponentTable::aim(std::span<const Value> values, Cost cutoff) {
  cutoff_ = std::min(cutoff_, cutoff);
  if (values.empty()) return;
  for (std::size_t v = 0; v < variables_.size(); ++v) guess_[v] = values[variables_[v]];
  set_boundary(values, guess_);
}

Cost ComponentTable::improve(std::span<Value> values) {
  for (std::size_t v = 0; v < variables_.size(); ++v) scratch_[v] = values[variables_[v]];
  set_boundary(values, scratch_);
  Row row{scratch_, price(component_.functions, scratch_)};
  const Cost before = row.score.exact();
  if (before >= kForbidden) return 0;
  if (const auto known = cache_.find(scratch_)) row.offer(component_, known->values.subspan(component_.boundary));
  if (unfinished_) row.offer(component_, std::span(unfinished_->values).subspan(component_.boundary));
  for (std::size_t v = component_.boundary; v < variables_.size(); ++v) values[variables_[v]] = row.values[v];
  return before - row.score.cost;
}

}  // namespace mva::core
