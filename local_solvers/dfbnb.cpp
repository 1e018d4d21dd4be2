#include "local_solvers/dfbnb.hpp"

#include <algorithm>
#include <numeric>

#include "base/thresholds.hpp"
#include "local_solvers/depth_first.hpp"

namespace mva::core {
namespace {

constexpr double kGrowth = 8;
constexpr double kStepsPerEntry = 0.3;  // building an entry takes about this many search steps

}  // namespace

DfbnbSolver::DfbnbSolver(const Component& component, std::vector<int> order, double memory, Resources& resources)
    : component_(component),
      resources_(resources),
      order_(std::move(order)),
      memory_(memory),
      largest_(thresholds.first_mini_bucket) {}

bool DfbnbSolver::can_grow() const {
  const double next_bytes = static_cast<double>(bound_->flat.entries.size()) * kGrowth * sizeof(Cost);
  // While it is built, a bound is held twice.
  return !bound_->exact && largest_ * kGrowth <= thresholds.largest_mini_bucket &&
         3 * next_bytes <= std::min(memory_, resources_.memory.available());
}

void DfbnbSolver::solve(std::span<Row> rows) {
  std::vector<Row*> open;
  for (Row& row : rows) open.push_back(&row);
  while (!open.empty()) {
    if (!bound_ || (steps_left_ <= 0 && can_grow())) {
      largest_ *= bound_ ? kGrowth : 1;
      forget_bound();
      bound_.reset();
      bound_.emplace(component_, order_, largest_, resources_);
      lower_bound_ = std::max(lower_bound_, bound_->lower_bound);
      steps_left_ = static_cast<double>(bound_->flat.entries.size()) * kGrowth * kStepsPerEntry;
    }
    const double each = can_grow() ? steps_left_ / count(open) + 4.0 * count(order_) : 1e300;
    steps_left_ -= search(bound_->flat, open, each);
    std::erase_if(open, [](const Row* row) { return row->solved; });
    if (!open.empty()) steps_left_ = 0;
  }
}

void DfbnbSolver::offer(Row& row, const Value* found) const {
  std::vector<Value> private_values(order_.size());
  for (std::size_t depth = 0; depth < order_.size(); ++depth)
    private_values[order_[depth] - component_.boundary] = found[depth];
  row.offer(component_, private_values);
}

double DfbnbSolver::search(const FlatTables& flat, std::span<Row* const> rows, double steps) {
  struct Best {
    Cost bound() const { return target; }
    void improve(Cost cost, const Value* values) {
      target = cost;
      found.assign(values, values + variables);
    }
    Cost target;
    int variables;
    std::vector<Value> found;
  };
  const FlatView view = flat.view();
  // A step reads every value of a variable in each of its tables.
  const double step_work = static_cast<double>(view.largest_size) * count(flat.terms) / count(order_);
  const auto stride = static_cast<std::int64_t>(std::max(1.0, std::min(thresholds.search_steps, 1e7 / step_work)));
  std::vector<double> taken(rows.size());
  resources_.threads.for_each(rows.size(), component_.bits() > 12 || rows.size() > 64, [&](std::size_t r) {
    Row& row = *rows[r];
    std::vector<Value> values = row.values;
    std::vector<Cost> children(order_.size() * view.largest_size);
    DepthFirst<Value*, Cost*> depth_first{view, values.data(), children.data(), 0, 0};
    Best incumbent{row.target(), view.variables, {}};
    for (depth_first.start(); depth_first.depth >= 0 && taken[r] < steps && !resources_.stop.requested();) {
      taken[r] += static_cast<double>(depth_first.advance(incumbent, stride));
    }
    if (!incumbent.found.empty()) offer(row, &incumbent.found[view.boundary]);
    row.solved = depth_first.depth < 0;
    if (!row.solved) resources_.stop.check();
  });
  return std::accumulate(taken.begin(), taken.end(), 0.0);
}

}  // namespace mva::core
