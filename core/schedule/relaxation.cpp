#include "schedule/relaxation.hpp"

#include <cmath>

namespace mva::core::schedule {
namespace {

constexpr int kShift = 40;  // binary places of a multiplier
constexpr double kTolerance = 1e-5;

std::vector<int> firsts_in(const LinearModel& model, std::span<const int> columns) {
  std::vector<int> firsts;
  for (const int first : model.firsts)
    firsts.push_back(static_cast<int>(std::ranges::lower_bound(columns, first) - columns.begin()));
  return firsts;
}

}  // namespace

Cost Relaxation::Bound::cost() const {
  return scaled <= 0 ? 0 : static_cast<Cost>(std::min<Wide>(((scaled - 1) >> kShift) + 1, kForbidden));
}

double Relaxation::Bound::added_by(std::size_t column) const {
  return std::ldexp(static_cast<double>(excess[column]), -kShift);
}

void Relaxation::Bound::narrow(Allowed& allowed, Cost cutoff) const {
  const Wide room = (Wide{cutoff - 1} << kShift) - scaled;
  for (std::size_t column = 0; column < excess.size(); ++column) {
    if (excess[column] > room) allowed[column] = false;
  }
}

Relaxation::Relaxation(const LinearModel& model, std::vector<int> columns, Cost dearest, const Relaxation* earlier)
    : model_(model),
      columns_(std::move(columns)),
      places_(model.columns(), -1),
      firsts_(firsts_in(model, columns_)),
      program_(std::vector<double>(model.groups.size(), 1)) {
  constexpr double kUsualCost = 1000;
  constexpr double kPenalty = 300;
  Cost largest = 1;
  for (const int column : columns_) largest = std::max(largest, model.cost(column));
  cost_scale_ = std::min(1.0, kUsualCost / static_cast<double>(largest));
  for (const int column : columns_) {
    const LinearProgram::Entry one{model.group_of[column], 1};
    places_[column] = program_.add_column(cost_scale_ * static_cast<double>(model.cost(column)), 1, {&one, 1});
  }
  // A last column keeps to all rows by itself, so there are always multipliers, and where nothing else fits they show
  // it.
  std::vector<LinearProgram::Entry> all;
  for (int group = 0; group < count(model.groups); ++group) all.push_back({group, 1});
  program_.add_column(kPenalty * (cost_scale_ * static_cast<double>(dearest) + 1), 1, all);

  std::vector<bool> binds(model.rows.size());
  for (int at = 0; earlier != nullptr && at < count(earlier->active_); ++at) {
    const OwnRow& own = earlier->rows_[earlier->active_[at]];
    if (own.origin >= 0) binds[own.origin] = true;
  }
  for (int row = 0; row < count(model.rows); ++row) {
    if (take_row(model.rows[row], row) && (binds[row] || model.rows[row].least > -Row::kFree))
      activate(count(rows_) - 1);
  }
}

bool Relaxation::take_row(const Row& row, int origin) {
  OwnRow own{{{}, row.least, row.most}, 1, origin};
  Cost most = 0;  // that it can reach
  Cost of_group = 0;
  int group = -1;
  for (const auto [column, factor] : row.entries) {
    if (places_[column] < 0) continue;
    own.row.entries.push_back({places_[column], factor});
    own.scale = std::min(own.scale, 1 / std::abs(static_cast<double>(factor)));
    if (std::exchange(group, model_.group_of[column]) != model_.group_of[column]) of_group = 0;
    most += std::max(factor, of_group) - std::exchange(of_group, std::max(factor, of_group));
  }
  if (most <= row.most && row.least == -Row::kFree) return false;
  rows_.push_back(std::move(own));
  return true;
}

void Relaxation::activate(int row) {
  OwnRow& own = rows_[row];
  own.active = true;
  active_.push_back(row);
  const auto scaled = [&](Cost amount) { return own.scale * static_cast<double>(amount); };
  std::vector<LinearProgram::Entry> entries;
  for (const auto [column, factor] : own.row.entries) entries.push_back({column, scaled(factor)});
  if (own.row.most < 0) entries.push_back({count(columns_), scaled(own.row.most)});
  program_.add_row(own.row.least > -Row::kFree ? scaled(own.row.least) : -LinearProgram::kUnbounded,
                   scaled(own.row.most), entries);
}

bool Relaxation::solve(const Allowed& allowed, int pivots, Cost cutoff) {
  constexpr double kMargin = 0.9;  // a bound above one less than the cutoff closes a branch
  for (int column = 0; column < count(columns_); ++column) program_.set_most(column, allowed[column] ? 1 : 0);
  const double limit =
      cutoff < kForbidden ? cost_scale_ * (static_cast<double>(cutoff) - kMargin) : LinearProgram::kUnbounded;
  return program_.solve_dual(pivots, limit) != LinearProgram::Status::unfinished;
}

Relaxation::Bound Relaxation::bound(const Allowed& allowed) const {
  Bound bound;
  for (const int column : columns_) bound.excess.push_back(Wide{model_.cost(column)} << kShift);
  const std::span<const double> duals = program_.duals().subspan(model_.groups.size());
  for (std::size_t at = 0; at < duals.size(); ++at) {
    const OwnRow& own = rows_[active_[at]];
    const Cost limit = duals[at] > 0 ? own.row.least : own.row.most;
    if (!(std::abs(duals[at]) > 0) || std::abs(limit) == Row::kFree) continue;
    const double largest = 4e18 / std::max(1 / own.scale, std::abs(static_cast<double>(limit)));
    const auto multiplier =
        static_cast<Wide>(std::ldexp(std::clamp(duals[at] * own.scale / cost_scale_, -largest, largest), kShift));
    bound.scaled += multiplier * limit;
    for (const auto [column, factor] : own.row.entries) bound.excess[column] -= multiplier * factor;
  }
  for (std::size_t group = 0; group < model_.groups.size(); ++group) {
    std::optional<Wide> least;
    for (int column = firsts_[group]; column < firsts_[group + 1]; ++column) {
      if (allowed[column] && (!least || bound.excess[column] < *least)) least = bound.excess[column];
    }
    if (!least) return {Wide{kForbidden} << kShift, {}};
    bound.scaled += *least;
    for (int column = firsts_[group]; column < firsts_[group + 1]; ++column) bound.excess[column] -= *least;
  }
  return bound;
}

int Relaxation::add_broken_rows() {
  const std::span<const double> taken = program_.values();
  std::vector<std::pair<double, int>> broken;
  for (int row = 0; row < count(rows_); ++row) {
    const OwnRow& own = rows_[row];
    if (own.active) continue;
    double amount = own.row.most < 0 ? taken.back() * static_cast<double>(own.row.most) : 0;
    for (const auto [column, factor] : own.row.entries) amount += taken[column] * static_cast<double>(factor);
    const double excess =
        own.scale * std::max(amount - static_cast<double>(own.row.most), static_cast<double>(own.row.least) - amount);
    if (excess > kTolerance) broken.emplace_back(-excess, row);
  }
  // Rows of neighbouring times are much alike, so each column brings only a few at once.
  constexpr char kRowsOfAColumn = 2;
  std::ranges::sort(broken);
  std::vector<char> uses(columns_.size());
  const int before = count(active_);
  for (const auto& [excess, row] : broken) {
    const std::vector<Row::Entry>& entries = rows_[row].row.entries;
    const auto is_fresh = [&](const Row::Entry& entry) {
      return taken[entry.column] > kTolerance && uses[entry.column] < kRowsOfAColumn;
    };
    if (std::ranges::none_of(entries, is_fresh) && rows_[row].row.most >= 0) continue;
    for (const Row::Entry& entry : entries)
      uses[entry.column] = std::min<char>(static_cast<char>(uses[entry.column] + 1), kRowsOfAColumn);
    activate(row);
  }
  return count(active_) - before;
}

int Relaxation::add_cuts(Random& random) {
  std::vector<double> all(model_.columns());
  const std::span<const double> taken = shares();
  for (std::size_t column = 0; column < columns_.size(); ++column) all[columns_[column]] = taken[column];
  const int before = count(active_);
  for (const Knapsack& knapsack : model_.knapsacks) {
    if (const std::optional<Row> cut = cover_cut(knapsack, all, random); cut && take_row(*cut, -1))
      activate(count(rows_) - 1);
  }
  return count(active_) - before;
}

void Relaxation::drop_slack_rows() {
  std::vector<int> dropped;
  for (int at = 0; at < count(active_); ++at) {
    OwnRow& own = rows_[active_[at]];
    own.active = own.row.least > -Row::kFree || !program_.is_slack(count(model_.groups) + at);
    if (!own.active) dropped.push_back(count(model_.groups) + at);
  }
  std::erase_if(active_, [&](int row) { return !rows_[row].active; });
  program_.remove_rows(dropped);
}

}  // namespace mva::core::schedule
