#include "local_solvers/cores/core_search.hpp"

#include <algorithm>

namespace mva::core {
namespace {

constexpr int kConflictsToShrink = 200;  // for each literal of a core
constexpr std::size_t kLargestShrunk = 200;

}  // namespace

CoreSearch::CoreSearch(const Component& problem, Incumbent& incumbent, const Stop& stop)
    : problem_(problem), incumbent_(incumbent), clauses_(problem, sat_, stop), bound_(clauses_.constant) {
  for (const auto [literal, weight] : clauses_.softs) softs_.push_back({literal, weight});
}

std::vector<int> CoreSearch::literals_of(std::span<const int> softs) const {
  std::vector<int> literals;
  for (const int soft : softs) literals.push_back(softs_[soft].literal);
  return literals;
}

void CoreSearch::keep_failed(std::vector<int>& softs) const {
  std::erase_if(softs, [&](int soft) { return !sat_.has_failed(softs_[soft].literal); });
}

/// The lightest are tried first, since they decide what the core is worth.
void CoreSearch::shrink(std::vector<int>& core, const std::function<bool()>& goes_on) {
  if (core.size() > kLargestShrunk) return;
  for (const int soft : std::vector(core.rbegin(), core.rend())) {
    std::vector<int> rest = core;
    if (core.size() < 2 || std::erase(rest, soft) == 0) continue;
    sat_.limit_conflicts(kConflictsToShrink);
    if (sat_.solve(literals_of(rest), goes_on) != Sat::Answer::unsatisfiable) continue;
    keep_failed(rest);
    core = std::move(rest);
  }
}

void CoreSearch::pay_for(std::span<const int> core) {
  Cost least = kForbidden;
  std::vector<int> clause;
  std::vector<Ordered> terms;
  for (const int soft : core) {
    least = std::min(least, softs_[soft].weight);
    terms.push_back({{0, 1}, {Sat::kTrue, clause.emplace_back(-softs_[soft].literal)}});
  }
  bound_ = add(bound_, least);
  sat_.add(clause);
  for (const int number : core) {
    Soft& soft = softs_[number];
    soft.weight -= least;
    if (soft.count != nullptr) postponed_.emplace_back(std::exchange(soft.count, nullptr), soft.amount + 1);
  }
  if (core.size() > 1) postponed_.emplace_back(&counts_.emplace_back(Count{std::move(terms), least}), 2);
}

void CoreSearch::add_soft(Count& sum, Cost amount) {
  if (amount > count(sum.terms)) return;
  if (amount > sum.cap) sum.sum.emplace(sum.terms, sum.cap = 2 * amount - 1, false, sat_);
  softs_.push_back({-sum.sum->at_least(amount), sum.weight, &sum, amount});
}

/// After a model. If all was assumed, it costs the bound, and the search is over.
void CoreSearch::go_deeper() {
  for (const auto& [sum, amount] : postponed_) add_soft(*sum, amount);
  if (!std::exchange(postponed_, {}).empty()) return;
  Cost heaviest = 0;
  for (const Soft& soft : softs_) heaviest = std::max(heaviest, soft.weight < stratum_ ? soft.weight : 0);
  stratum_ = heaviest / 2 + 1;
}

void CoreSearch::step(const std::function<bool()>& goes_on) {
  std::vector<int> assumed;
  for (int number = 0; number < count(softs_); ++number) {
    Soft& soft = softs_[number];
    if (soft.weight > 0 && add(bound_, soft.weight) >= incumbent_.target()) {
      sat_.add({soft.literal});
      soft.weight = 0;
    }
    if (soft.weight >= stratum_) assumed.push_back(number);
  }
  std::ranges::stable_sort(assumed, std::greater(), [&](int soft) { return softs_[soft].weight; });
  const Sat::Answer answer = sat_.solve(literals_of(assumed), goes_on);
  if (answer == Sat::Answer::satisfiable) {
    const std::vector<Value> values = clauses_.values(sat_);
    incumbent_.offer(price(problem_.functions, values).exact(), values);
    go_deeper();
  } else if (answer == Sat::Answer::unsatisfiable) {
    keep_failed(assumed);
    shrink(assumed, goes_on);
    pay_for(assumed);
  }
}

}  // namespace mva::core
