#include "agents/mva_table.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/lists.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/components.hpp"

namespace mva::core {
namespace {

/// For a variable that another component touches too, each of that component's functions counts with its own worst
/// case.
SwitchCosts switch_costs(const Subproblem& subproblem, const std::vector<const CostTable*>& inside,
                         std::span<const int> boundary, const Stop& stop) {
  SwitchCosts costs;
  for (const int variable : boundary) {
    const std::size_t size = subproblem.sizes[variable];
    std::vector<Cost>& own =
        costs.emplace_back(size <= static_cast<std::size_t>(thresholds.values_switched) ? size * size : 0);
    for (const auto* list : {&subproblem.local, &subproblem.shared}) {
      for (const CostTable& table : *list) {
        if (own.empty() || table.position(variable) < 0 ||
            std::binary_search(inside.begin(), inside.end(), &table, std::less<>()))
          continue;
        add_switch_costs(own, table, table.position(variable), stop);
      }
    }
  }
  return costs;
}

}  // namespace

MvaTable::MvaTable(const Subproblem& subproblem, TableSettings settings, Resources& resources,
                   std::unique_ptr<MvaTable> earlier)
    : subproblem_(subproblem), settings_(std::move(settings)) {
  std::unordered_map<int, std::unique_ptr<ComponentTable>> before;  // by their last variable
  if (earlier) {
    for (auto& component : earlier->components_) before[component->last_variable()] = std::move(component);
  }
  groups_ = group_functions(subproblem, direct_);
  TableSettings each = settings_;
  each.cache_bytes /= std::max(count(groups_), 1);
  for (const std::vector<const CostTable*>& group : groups_) {
    resources.stop.check();
    std::vector<int> variables;
    Component component = component_of(subproblem, group, variables);
    const auto boundary = std::span<const int>(variables).first(component.boundary);
    std::unique_ptr<ComponentTable> same = earlier ? std::move(before[variables.back()]) : nullptr;
    if (same && !same->is_of(component, variables)) same.reset();
    if (same && same->choice().all_at_once) {
      components_.emplace_back(std::move(same))->renew();
    } else {
      components_.push_back(std::make_unique<ComponentTable>(
          std::move(component), variables, each,
          [&] { return switch_costs(subproblem, group, boundary, resources.stop); }, resources));
      if (same) components_.back()->take_rows_of(*same);
    }
    each.solver.memory = std::max(each.solver.memory - components_.back()->choice().bytes, 0.0);
  }
  for (const CostTable* table : direct_) {
    resources.stop.check();
    packed_direct_.emplace_back(*table, shape_of(*table, settings_.solver.presolve), resources.memory);
  }
}

bool MvaTable::renew() {
  const auto has_all_rows = [](const auto& component) { return component->choice().all_at_once; };
  if (!settings_.solver.sampling && !std::ranges::all_of(components_, has_all_rows)) return false;
  for (const auto& component : components_) component->renew();
  priced_rows_ = 0;
  return true;
}

std::vector<Shape> MvaTable::shapes() const {
  std::vector<Shape> result;
  for (const PackedTable& table : packed_direct_) result.push_back(table.shape());
  for (const auto& component : components_) {
    for (Shape& shape : component->shapes()) result.push_back(std::move(shape));
  }
  return result;
}

double MvaTable::row_work() const {
  double work = 0;
  for (const auto& component : components_) {
    const SolverChoice& choice = component->choice();
    if (!choice.all_at_once && entry_count(choice.rows) > thresholds.joint_rows) work += choice.row_work;
  }
  return work;
}

double MvaTable::rows_solved() const {
  return std::accumulate(components_.begin(), components_.end(), 0.0,
                         [](double sum, const auto& c) { return sum + c->rows_solved(); });
}

std::int64_t MvaTable::hits() const {
  return std::accumulate(components_.begin(), components_.end(), std::int64_t{0},
                         [](std::int64_t sum, const auto& c) { return sum + c->hits(); });
}

void MvaTable::prepare() {
  if (!settings_.eager) return;
  for (const auto& component : components_) component->fill();
}

void MvaTable::score(std::span<const Value> rows, std::span<Score> scores) {
  const std::size_t width = subproblem_.interface_count;
  for (std::size_t r = 0; r < scores.size(); ++r) {
    scores[r] = {};
    for (const CostTable* table : direct_) scores[r] += Score::of(table->at(rows.subspan(r * width, width)));
  }
  for (const auto& component : components_) component->add_scores(rows, scores);
}

std::vector<Value> MvaTable::solution(std::span<const Value> interface) {
  std::vector<Value> values(interface.begin(), interface.begin() + subproblem_.interface_count);
  values.resize(subproblem_.own_count);
  for (const auto& component : components_) component->complete(values);
  return values;
}

void MvaTable::open(double work) {
  if (opened_) return;
  prepare();
  Opened opened{direct_, {}};
  closed_.clear();
  closed_rows_.clear();
  for (std::size_t c = 0; c < components_.size(); ++c) {
    ComponentTable& component = *components_[c];
    const SolverChoice& choice = component.choice();
    double entries = 0;
    for (const Shape& shape : choice.tables) entries = std::max(entries, unmerged_entries(shape));
    const bool quick = choice.predictable && choice.exact && choice.work <= work / count(components_);
    if (entries <= thresholds.opened_entries && (quick || settings_.solver.name != "auto")) {
      for (const PackedTable& table : component.whole(std::vector<Value>(subproblem_.interface_count, kNoValue)))
        closed_rows_.push_back(table.unpacked());
      closed_.push_back(&component);
      continue;
    }
    for (const CostTable* table : groups_[c]) {
      opened.functions.push_back(table);
      std::ranges::copy_if(table->scope, std::back_inserter(opened.privates),
                           [&](int v) { return subproblem_.is_private(v); });
    }
  }
  for (const CostTable& table : closed_rows_) opened.functions.push_back(&table);
  sort_unique(opened.privates);
  opened_ = std::move(opened);
}

void MvaTable::close(std::span<Value> values) {
  for (ComponentTable* component : closed_) component->complete(values);
}

template <class Ask>
std::vector<PackedTable> MvaTable::gather(Ask&& ask) {
  std::vector<PackedTable> tables = packed_direct_;
  for (const auto& component : components_) {
    for (PackedTable& table : ask(*component)) tables.push_back(std::move(table));
  }
  return tables;
}

std::vector<PackedTable> MvaTable::whole(std::span<const Value> fixed) {
  return gather([&](ComponentTable& component) { return component.whole(fixed); });
}

std::vector<PackedTable> MvaTable::bounds() {
  return gather([](ComponentTable& component) { return component.bounds(); });
}

Cost MvaTable::lower_bound() const {
  Cost bound = 0;
  for (const CostTable* table : direct_) bound = add(bound, table->least());
  for (const auto& component : components_) bound = add(bound, component->lower_bound());
  return bound;
}

void MvaTable::aim(std::span<const Value> values, Cost cutoff) {
  for (const auto& component : components_) component->aim(values, cutoff);
}

Cost MvaTable::improve(std::span<Value> values) {
  Cost gain = 0;
  for (const auto& component : components_) gain += component->improve(values);
  return gain;
}

}  // namespace mva::core
