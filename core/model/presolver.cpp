#include "model/presolver.hpp"

#include <algorithm>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

struct Slices {
  const Cost* costs;
  std::size_t stride;
  std::vector<std::size_t> tuples;
};

/// Whether `better` never costs more than `worse`, summed over the functions. The first tuple of each function gives a
/// lower bound on its worst case, which settles most pairs at once.
bool dominates(std::span<const Slices> functions, Value better, Value worse, std::vector<Cost>& worst) {
  Cost total = 0;
  for (const bool all_tuples : {false, true}) {
    for (std::size_t f = 0; f < functions.size(); ++f) {
      const Cost* b = functions[f].costs + functions[f].stride * better;
      const Cost* w = functions[f].costs + functions[f].stride * worse;
      Cost most = -kForbidden;
      for (const std::size_t at : functions[f].tuples) {
        if (w[at] >= kForbidden) continue;
        if (b[at] >= kForbidden) return false;
        most = std::max(most, b[at] - w[at]);
        if (!all_tuples) break;
        if (total + most - worst[f] > 0) return false;
      }
      if (most == -kForbidden) return true;  // `worse` is in no solution at all
      total += most - (all_tuples ? worst[f] : 0);
      worst[f] = most;
    }
    if (total > 0) return false;
  }
  return true;
}

}  // namespace

Presolver::Presolver(const Subproblem& subproblem)
    : subproblem_(subproblem), functions_of_(subproblem.sizes.size()), to_compare_(subproblem.sizes.size(), true) {
  for (const int size : subproblem.sizes) {
    std::vector<Value>& values = values_.emplace_back(size);
    std::iota(values.begin(), values.end(), 0);
  }
  for (const auto* list : {&subproblem.local, &subproblem.shared}) {
    for (const CostTable& table : *list) {
      for (const int variable : table.scope) functions_of_[variable].push_back(count(functions_));
      functions_.push_back(&table);
      hard_.push_back(table.forbids_any());
    }
  }
  to_revise_ = hard_;
}

void Presolver::restrict(int variable, int kept) {
  remove(variable, std::vector(values_[variable].begin() + kept, values_[variable].end()));
}

void Presolver::hear(std::span<const Removal> removed) {
  for (int variable = subproblem_.own_count; variable < count(values_); ++variable) {
    const auto [begin, end] =
        std::equal_range(removed.begin(), removed.end(), Removal{subproblem_.public_ids[variable], 0},
                         [](const Removal& a, const Removal& b) { return a.variable < b.variable; });
    std::vector<Value> gone;
    for (auto removal = begin; removal != end; ++removal) gone.push_back(removal->value);
    std::sort(gone.begin(), gone.end());
    remove(variable, gone);
  }
}

std::vector<Removal> Presolver::work(const Stop& stop) {
  const auto may_go_on = [&] { return !wiped_out_ && !stop.requested(); };
  bool again = true;
  for (int pass = 0; again && pass < thresholds.presolve_passes; ++pass) {
    again = false;
    for (int f = 0; f < count(functions_) && may_go_on(); ++f) {
      if (!to_revise_[f]) continue;
      revise(f, stop);
      to_revise_[f] = false;
      again = true;
    }
    for (int variable = 0; variable < subproblem_.own_count && may_go_on(); ++variable) {
      if (!to_compare_[variable]) continue;
      drop_dominated(variable, stop);
      to_compare_[variable] = false;
      again = true;
    }
  }
  return std::exchange(unsent_, {});
}

void Presolver::remove(int variable, std::span<const Value> gone) {
  std::vector<Value>& values = values_[variable];
  if (gone.size() == values.size()) {
    wiped_out_ = true;
    gone = gone.subspan(1);
  }
  if (gone.empty()) return;
  std::vector<Value> left;
  std::set_difference(values.begin(), values.end(), gone.begin(), gone.end(), std::back_inserter(left));
  values = std::move(left);
  for (const Value value : gone.first(variable < subproblem_.interface_count ? gone.size() : 0))
    unsent_.push_back({subproblem_.public_ids[variable], value});
  for (const int f : functions_of_[variable]) {
    to_revise_[f] = hard_[f];
    for (const int other : functions_[f]->scope) to_compare_[other] = true;
  }
}

std::vector<std::size_t> Presolver::other_tuples(const CostTable& table, int variable) const {
  std::vector<std::size_t> tuples{0};
  for (int i = 0; i < table.arity(); ++i) {
    if (table.scope[i] == variable) continue;
    const std::vector<Value>& values = values_[table.scope[i]];
    const std::size_t stride = table.stride(i);
    const std::size_t before = tuples.size();
    tuples.resize(before * values.size());
    for (std::size_t v = values.size(); v-- > 0;) {
      for (std::size_t t = 0; t < before; ++t) tuples[v * before + t] = tuples[t] + stride * values[v];
    }
  }
  return tuples;
}

void Presolver::revise(int function, const Stop& stop) {
  const CostTable& table = *functions_[function];
  if (table.scope.empty()) wiped_out_ = true;
  for (int i = 0; i < table.arity() && !stop.requested(); ++i) {
    const int variable = table.scope[i];
    if (variable >= subproblem_.own_count) continue;  // its owner sees the same and will say so
    const std::vector<std::size_t> tuples = other_tuples(table, variable);
    std::vector<Value> gone;
    for (const Value value : values_[variable]) {
      const Cost* costs = &table.costs[table.stride(i) * value];
      if (std::all_of(tuples.begin(), tuples.end(), [&](std::size_t at) { return costs[at] >= kForbidden; }))
        gone.push_back(value);
    }
    remove(variable, gone);
  }
}

void Presolver::drop_dominated(int variable, const Stop& stop) {
  const std::vector<Value>& values = values_[variable];
  if (values.size() < 2 || count(values) > thresholds.values_compared) return;
  std::vector<Slices> functions;
  for (const int f : functions_of_[variable]) {
    const CostTable& table = *functions_[f];
    functions.push_back({table.costs.data(), table.stride(table.position(variable)), other_tuples(table, variable)});
  }
  std::vector<Cost> worst(functions.size());
  for (std::size_t v = values.size(); v-- > 0 && !stop.requested();) {
    const Value worse = values[v];
    if (std::any_of(values.begin(), values.end(),
                    [&](Value better) { return better != worse && dominates(functions, better, worse, worst); }))
      remove(variable, {&worse, 1});
  }
}

}  // namespace mva::core
