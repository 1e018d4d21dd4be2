#include "local_solvers/row_pruner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// Guessing should stay a small part of a search, which grows exponentially.
GibbsSettings quick_sampling(const Component& component) {
  GibbsSettings settings;
  settings.chains = 1;
  settings.sweeps = static_cast<int>(std::min(std::max(std::exp2(component.bits() / 7), 4.0), thresholds.guess_sweeps));
  return settings;
}

/// Makes the entries of first values hold for their whole classes.
void widen_to_classes(std::vector<Cost>& costs, const Axis& axis) {
  const std::size_t size = axis.class_of.size();
  const std::vector<Value> firsts = axis.representatives();
  std::vector<Cost> widened(costs.size(), -kForbidden);
  for (std::size_t from = 0; from < size; ++from) {
    std::vector<Cost> cheapest(axis.classes, kForbidden);
    for (std::size_t to = 0; to < size; ++to)
      cheapest[axis.class_of[to]] = std::min(cheapest[axis.class_of[to]], costs[from * size + to]);
    for (int other = 0; other < axis.classes; ++other) {
      Cost& worst = widened[firsts[axis.class_of[from]] * size + firsts[other]];
      worst = std::max(worst, cheapest[other]);
    }
  }
  costs = std::move(widened);
}

}  // namespace

void add_switch_costs(std::vector<Cost>& costs, const CostTable& function, int position, const Stop& stop) {
  const std::size_t size = function.sizes[position];
  const std::size_t run = function.stride(position);
  for (std::size_t from = 0; from < size; ++from) {
    for (std::size_t to = 0; to < size; ++to) {
      stop.check();
      Cost most = -kForbidden;
      for (std::size_t block = 0; block < function.costs.size(); block += run * size) {
        for (std::size_t at = block; at < block + run; ++at) {
          const Cost before = function.costs[at + from * run];
          if (before < kForbidden) most = std::max(most, without(function.costs[at + to * run], before));
        }
      }
      Cost& total = costs[from * size + to];
      total = total >= kForbidden || most >= kForbidden ? kForbidden : total + (most == -kForbidden ? 0 : most);
    }
  }
}

RowPruner::RowPruner(std::unique_ptr<RowSolver> search, const Component& component, const Shape& classes,
                     SwitchCosts switch_costs, Resources& resources)
    : search_(std::move(search)),
      component_(component),
      switch_costs_(std::move(switch_costs)),
      stop_(resources.stop),
      sampler_(component, quick_sampling(component), 0, resources) {
  for (const Axis& axis : classes) {
    if (!switch_costs_.empty() && !switch_costs_[axis.variable].empty())
      widen_to_classes(switch_costs_[axis.variable], axis);
  }
}

void RowPruner::guess(std::span<Row> rows) {
  std::vector<Row> sampled(rows.begin(), rows.end());
  sampler_.solve(sampled);
  for (std::size_t r = 0; r < rows.size(); ++r)
    rows[r].offer(component_, std::span(sampled[r].values).subspan(component_.boundary));
}

void RowPruner::tighten(Row& row, const Row& rival) const {
  if (switch_costs_.empty() || row.in_solution || rival.score.violations > 0) return;
  Cost limit = rival.score.cost;
  for (int v = 0; v < component_.boundary; ++v) {
    if (row.values[v] == rival.values[v]) continue;
    if (switch_costs_[v].empty()) return;
    const Cost step = switch_costs_[v][row.values[v] * component_.sizes[v] + rival.values[v]];
    if (step >= kForbidden) return;
    limit = std::max(add(limit, step), -kForbidden);
  }
  // Ties stay, so two rows never rule each other out.
  row.cutoff = std::min(row.cutoff, std::max<Cost>(add(limit, 1), 0));
}

void RowPruner::learn(const Row& row, std::span<Row> open) {
  if (row.score.exact() >= row.cutoff || rivals_.size() >= static_cast<std::size_t>(thresholds.rivals)) return;
  rivals_.push_back(row);
  for (Row& other : open) {
    stop_.check();
    other.offer(component_, std::span(row.values).subspan(component_.boundary));
    tighten(other, row);
  }
}

void RowPruner::solve(std::span<Row> rows) {
  guess(rows);
  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return rows[a].score < rows[b].score; });
  std::vector<Row> sorted;
  for (const std::size_t r : order) sorted.push_back(rows[r]);
  for (Row& row : sorted) {
    stop_.check();
    for (const Row& rival : rivals_) tighten(row, rival);
    for (std::size_t r = 0; r < std::min(sorted.size(), static_cast<std::size_t>(thresholds.rivals)); ++r)
      tighten(row, sorted[r]);
  }
  const auto write_back = [&] {
    for (std::size_t r = 0; r < order.size(); ++r) rows[order[r]] = std::move(sorted[r]);
  };
  try {
    // Batches double: early ones teach the most, and later ones keep the threads busy.
    for (std::size_t done = 0, batch = 2; done < sorted.size(); done += batch, batch *= 2) {
      batch = std::min(batch, sorted.size() - done);
      search_->solve(std::span(sorted).subspan(done, batch));
      for (std::size_t r = done; r < done + batch; ++r) learn(sorted[r], std::span(sorted).subspan(done + batch));
    }
  } catch (const Interrupted&) {
    write_back();
    throw;
  }
  write_back();
}

}  // namespace mva::core
