#include "model/shrinker.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {
namespace {

constexpr int kMostValuesCompared = 128;  // dominance compares every pair
constexpr int kMostPasses = 64;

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
      }
      if (most == -kForbidden) return true;  // `worse` is in no solution at all
      total += most - (all_tuples ? worst[f] : 0);
      worst[f] = most;
      if (all_tuples && total > 0) return false;
    }
    if (total > 0) return false;
  }
  return true;
}

}  // namespace

Shrinker::Shrinker(const Subproblem& subproblem)
    : subproblem_(subproblem), functions_of_(subproblem.sizes.size()), to_compare_(subproblem.sizes.size(), true) {
  for (const int size : subproblem.sizes) {
    std::vector<Value>& values = values_.emplace_back(size);
    std::iota(values.begin(), values.end(), 0);
  }
  for (const auto* list : {&subproblem.local, &subproblem.shared}) {
    for (const CostTable& table : *list) {
      for (const int variable : table.scope) functions_of_[variable].push_back(count(functions_));
      functions_.push_back(&table);
      hard_.push_back(std::find(table.costs.begin(), table.costs.end(), kForbidden) != table.costs.end());
    }
  }
  to_revise_ = hard_;
}

void Shrinker::hear(std::span<const Removal> removed) {
  for (int variable = subproblem_.own_count; variable < count(values_); ++variable) {
    const auto [begin, end] =
        std::equal_range(removed.begin(), removed.end(), Removal{subproblem_.public_ids[variable], 0},
                         [](const Removal& a, const Removal& b) { return a.variable < b.variable; });
    for (auto removal = begin; removal != end; ++removal) remove(variable, removal->value);
  }
}

std::vector<Removal> Shrinker::work(const Stop& stop) {
  const auto may_go_on = [&] { return !wiped_out_ && !stop.requested(); };
  bool again = true;
  for (int pass = 0; again && pass < kMostPasses; ++pass) {
    again = false;
    for (int f = 0; f < count(functions_) && may_go_on(); ++f) {
      if (!to_revise_[f]) continue;
      revise(f);
      to_revise_[f] = false;
      again = true;
    }
    for (int variable = 0; variable < subproblem_.own_count && may_go_on(); ++variable) {
      if (!to_compare_[variable]) continue;
      drop_dominated(variable);
      to_compare_[variable] = false;
      again = true;
    }
  }
  return std::exchange(news_, {});
}

void Shrinker::remove(int variable, Value value) {
  std::vector<Value>& values = values_[variable];
  if (values.size() == 1) {
    wiped_out_ = true;
    return;
  }
  values.erase(std::lower_bound(values.begin(), values.end(), value));
  if (variable < subproblem_.interface_count) news_.push_back({subproblem_.public_ids[variable], value});
  for (const int f : functions_of_[variable]) {
    to_revise_[f] = hard_[f];
    for (const int other : functions_[f]->scope) to_compare_[other] = true;
  }
}

std::vector<std::size_t> Shrinker::other_tuples(const CostTable& table, int variable) const {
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

void Shrinker::revise(int function) {
  const CostTable& table = *functions_[function];
  if (table.scope.empty()) wiped_out_ = true;
  for (int i = 0; i < table.arity(); ++i) {
    const int variable = table.scope[i];
    if (variable >= subproblem_.own_count) continue;  // its owner sees the same and will say so
    const std::vector<std::size_t> tuples = other_tuples(table, variable);
    // From the back, so that erasing moves only the values that stay.
    for (std::size_t v = values_[variable].size(); v-- > 0;) {
      const Cost* costs = &table.costs[table.stride(i) * values_[variable][v]];
      if (std::all_of(tuples.begin(), tuples.end(), [&](std::size_t at) { return costs[at] >= kForbidden; }))
        remove(variable, values_[variable][v]);
    }
  }
}

void Shrinker::drop_dominated(int variable) {
  const std::vector<Value>& values = values_[variable];
  if (values.size() < 2 || count(values) > kMostValuesCompared) return;
  std::vector<Slices> functions;
  for (const int f : functions_of_[variable]) {
    const CostTable& table = *functions_[f];
    functions.push_back({table.costs.data(), table.stride(table.position(variable)), other_tuples(table, variable)});
  }
  std::vector<Cost> worst(functions.size());
  for (std::size_t v = values.size(); v-- > 0;) {
    const Value worse = values[v];
    if (std::any_of(values.begin(), values.end(),
                    [&](Value better) { return better != worse && dominates(functions, better, worse, worst); }))
      remove(variable, worse);
  }
}

}  // namespace mva::core
