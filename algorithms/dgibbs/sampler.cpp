#include "algorithms/dgibbs/sampler.hpp"

#include <algorithm>
#include <cmath>

#include "base/lists.hpp"
#include "base/thresholds.hpp"

namespace mva::core::dgibbs {
namespace {

constexpr double kPenaltyInSpreads = 2;
constexpr double kWeightGrowth = 1.15;
constexpr double kStrictGrowth = 1.5;
constexpr double kWeightDecay = 0.98;
constexpr double kLargestWeight = 1e30;

}  // namespace

Sampler::Sampler(const AgentSetup& setup, std::vector<bool> below)
    : own_(setup.subproblem),
      checks_(setup.mailbox.checks),
      below_(std::move(below)),
      functions_of_(own_.sizes.size()),
      random_(setup.key),
      warm_(!setup.earlier.empty()),
      values_(own_.sizes.size()),
      weights_(own_.shared.size() + 1, 1) {
  for (int f = 0; f < count(own_.shared); ++f) {
    for (const int variable : own_.shared[f].scope) functions_of_[variable].push_back(f);
  }
  for (int variable = 0; variable < own_.interface_count; ++variable) {
    values_[variable] = warm_ ? setup.earlier[variable] : random_.below(own_.sizes[variable]);
    if (own_.sizes[variable] > 1) movable_.push_back(variable);
  }
}

void Sampler::begin_sweep(bool first, double temperature, double spread) {
  first_ = first;
  temperature_ = temperature;
  spread_ = spread;
  next_ = first ? -1 : 0;  // the first sweep starts with the agent's row as it is
  change_ = {};
}

/// One variable alone can seldom mend a violation without making another.
void Sampler::choose_joint() {
  joint_.assign(1, movable_[next_]);
  if (std::exchange(troubled_, false) && tough_) {
    std::vector<int> others = movable_;
    random_.shuffle(others);
    std::stable_partition(others.begin(), others.end(), [&](int variable) {
      return std::ranges::any_of(functions_of_[variable],
                                 [&](int f) { return checks_.add(1), own_.shared[f].at(values_) >= kForbidden; });
    });
    joint_.clear();
    double rows = 1;
    for (const int variable : others) {
      if (joint_.empty() || rows * own_.sizes[variable] <= thresholds.joint_rows / 4)
        rows *= own_.sizes[joint_.emplace_back(variable)];
    }
  }
  joint_functions_.clear();
  for (const int variable : joint_)
    joint_functions_.insert(joint_functions_.end(), functions_of_[variable].begin(), functions_of_[variable].end());
  if (joint_.size() > 1) sort_unique(joint_functions_);
}

void Sampler::set_joint(int tuple) {
  for (const int variable : joint_) {
    values_[variable] = tuple % own_.sizes[variable];
    tuple /= own_.sizes[variable];
  }
}

Demand Sampler::next_rows() {
  if (next_ == count(movable_)) {
    end_sweep();
    return {};
  }
  if (next_ < 0) return {Demand::Kind::rows, std::span(values_).first(own_.interface_count), 1};
  choose_joint();
  int rows = 1;
  before_ = 0;
  for (const int variable : joint_) before_ += values_[variable] * std::exchange(rows, rows * own_.sizes[variable]);
  rows_.clear();
  for (int tuple = 0; tuple < rows; ++tuple) {
    set_joint(tuple);
    rows_.insert(rows_.end(), values_.begin(), values_.begin() + own_.interface_count);
  }
  set_joint(before_);
  return {Demand::Kind::rows, rows_, rows};
}

Score Sampler::shared_score(double& penalty) const {
  Score total;
  for (const int f : joint_functions_) {
    if (first_ && below_[f]) continue;
    checks_.add(1);
    const Score score = Score::of(own_.shared[f].at(values_));
    total += score;
    penalty += score.violations > 0 ? weights_[f] : 0;
  }
  return total;
}

void Sampler::step(std::span<const Score> rows) {
  if (next_++ < 0) {
    local_ = rows[0];
    return;
  }
  const Value before = before_;
  scores_.clear();
  energies_.clear();
  for (Value value = 0; value < count(rows); ++value) {
    set_joint(value);
    double penalty = static_cast<double>(rows[value].violations) * weights_.back();
    scores_.push_back(shared_score(penalty));
    energies_.push_back(penalty * kPenaltyInSpreads * spread_);
  }
  const auto total = [&](Value value) { return scores_[value] + rows[value]; };
  Value best = before;
  for (Value value = 0; value < count(rows); ++value) {
    energies_[value] += static_cast<double>(total(value).cost - total(before).cost);
    if (total(value) < total(best)) best = value;
  }

  if (first_) {
    double sum = 0;
    double squares = 0;
    int alike = 0;
    for (Value value = 0; value < count(rows); ++value) {
      if (total(value).violations != total(best).violations) continue;
      const auto excess = static_cast<double>(total(value).cost - total(best).cost);
      sum += excess;
      squares += excess * excess;
      ++alike;
    }
    spread_sum_ += alike > 1 ? std::sqrt(std::max(0.0, squares - sum * sum / alike) / (alike - 1)) : 0;
    spread_count_ += alike > 1 ? 1 : 0;
  }
  const Value now = !first_ ? draw(energies_) : warm_ ? before : best;
  set_joint(now);
  // Against the row as it was counted, not as it is now: a row that was evicted and solved again may differ.
  change_ += scores_[now] - scores_[before] + rows[now] - std::exchange(local_, rows[now]);
}

Value Sampler::draw(std::vector<double>& energies) {
  const double least = *std::min_element(energies.begin(), energies.end());
  double total = 0;
  for (double& energy : energies) energy = total += std::exp((least - energy) / temperature_);
  return static_cast<Value>(std::upper_bound(energies.begin(), energies.end() - 1, random_.unit() * total) -
                            energies.begin());
}

void Sampler::end_sweep() {
  if (first_) change_ = local_;
  for (std::size_t f = 0; f < weights_.size(); ++f) {
    const bool shared = f < own_.shared.size();
    if (first_ && shared && below_[f]) continue;
    checks_.add(shared ? 1 : 0);
    const Score score = shared ? Score::of(own_.shared[f].at(values_)) : local_;
    if (first_ && shared) change_ += score;
    troubled_ = troubled_ || score.violations > 0;
    weights_[f] = score.violations > 0
                      ? std::min(weights_[f] * (strict_ ? kStrictGrowth : kWeightGrowth), kLargestWeight)
                      : std::max(1.0, weights_[f] * (strict_ ? 1 : kWeightDecay));
  }
}

}  // namespace mva::core::dgibbs
