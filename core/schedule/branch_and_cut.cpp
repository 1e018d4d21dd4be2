#include "schedule/branch_and_cut.hpp"

#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core::schedule {
namespace {

constexpr double kNearly = 1e-5;
constexpr int kPivotsOfAStep = 400;
constexpr int kMostRounds = 3000;  // of one node, after which the library is taken to be stuck

constexpr auto kComesLater = [](const auto& a, const auto& b) {
  return std::pair(a.bound, a.value) > std::pair(b.bound, b.value);
};

}  // namespace

BranchAndCut::BranchAndCut(const LinearModel& model, std::vector<int> columns, Incumbent& incumbent, Settings settings,
                           const BranchAndCut* earlier)
    : model_(model),
      incumbent_(incumbent),
      network_(incumbent.network),
      settings_(settings),
      random_(settings.key),
      relaxation_(model, std::move(columns), std::min(network_.dearest(), incumbent.cost()),
                  earlier != nullptr ? &earlier->relaxation_ : nullptr),
      node_(Node{Relaxation::Allowed(relaxation_.columns().size(), true)}),
      first_keys_{0} {
  for (int v = 0; v < network_.size(); ++v) first_keys_.push_back(first_keys_.back() + network_.timeline(v).size());
}

Cost BranchAndCut::bound() const {
  return std::min(
      {node_ ? node_->bound : kForbidden, open_.empty() ? kForbidden : open_.front().bound, incumbent_.cost()});
}

std::vector<std::pair<int, double>> BranchAndCut::promising_columns() const {
  Relaxation::Allowed allowed(relaxation_.columns().size(), true);
  if (root_) root_->narrow(allowed, incumbent_.cost());
  std::vector<std::pair<int, double>> result;
  for (std::size_t at = 0; at < allowed.size(); ++at) {
    if (allowed[at])
      result.emplace_back(relaxation_.columns()[at], root_ && !root_->excess.empty() ? root_->added_by(at) : 0);
  }
  return result;
}

void BranchAndCut::push(Node node) {
  const double bytes = count(node.basis) + count(node.allowed) / 8.0 + sizeof(Node);
  if (count(open_) * bytes > settings_.bytes / 4) node.basis = LinearProgram::Basis();
  open_.push_back(std::move(node));
  std::ranges::push_heap(open_, kComesLater);
}

void BranchAndCut::pop() {
  node_.reset();
  if (!open_.empty() && open_.front().bound >= incumbent_.cost()) open_.clear();
  if (open_.empty()) return;
  std::ranges::pop_heap(open_, kComesLater);
  node_ = std::move(open_.back());
  open_.pop_back();
  if (root_) root_->narrow(node_->allowed, incumbent_.cost());
  if (!node_->basis.empty()) relaxation_.set_basis(std::move(node_->basis));
}

void BranchAndCut::note_gain(const Node& node, double value) {
  const double gain = std::max(std::min(value, static_cast<double>(incumbent_.cost())) - node.value, 0.0) / node.moved;
  Gains& gains = gains_[node.split];
  gains.sums[node.side] += gain;
  ++gains.times[node.side];
}

bool BranchAndCut::adds_rows(Node& node) {
  constexpr int kStalls = 4;
  const double gain = relaxation_.value() - std::exchange(node.value, relaxation_.value());
  if (branches_ > 0) return relaxation_.add_broken_rows() > 0;
  const double gap = std::min(static_cast<double>(incumbent_.cost()) - node.value, 0.01 * node.value + 1);
  if (gain < 0.003 * gap) ++stalls_;
  const bool cuts = stalls_ < kStalls && node.rounds < thresholds.cut_rounds / (settings_.dives ? 4 : 1);
  return relaxation_.add_broken_rows() + (cuts ? relaxation_.add_cuts(random_) : 0) > 0;
}

void BranchAndCut::step() {
  Node& node = *node_;
  const Cost cutoff = incumbent_.cost();
  if (node.bound >= cutoff) return pop();
  const bool stuck = ++node.rounds > kMostRounds;
  bool ended = relaxation_.solve(node.allowed, kPivotsOfAStep, cutoff);
  Relaxation::Bound bound = relaxation_.bound(node.allowed);
  // It has ended at the cutoff, but on costs that it had perturbed.
  if (ended && bound.cost() < cutoff && relaxation_.value() > static_cast<double>(cutoff) - 1) {
    ended = relaxation_.solve(node.allowed, kPivotsOfAStep, kForbidden);
    bound = relaxation_.bound(node.allowed);
  }
  node.bound = std::max(node.bound, bound.cost());
  if (ended && node.split >= 0) note_gain(node, relaxation_.value()), node.split = -1;
  if (node.bound >= cutoff) return pop();
  if (!stuck && (!ended || adds_rows(node))) return;
  bound.narrow(node.allowed, cutoff);
  if (branches_++ == 0) {
    root_ = std::move(bound);
    if (!stuck) relaxation_.drop_slack_rows();
  }
  branch(std::move(node));
}

int BranchAndCut::rank_in(int column, int variable) const {
  return network_.timeline(variable).rank(model_.value_in(relaxation_.columns()[column], variable));
}

std::vector<BranchAndCut::Split> BranchAndCut::fractional_splits() const {
  const std::span<const double> shares = relaxation_.shares();
  std::vector<Split> splits;
  std::vector<std::tuple<int, double, double>> support;  // a rank, its share and its cost
  for (int v = 0; v < network_.size(); ++v) {
    if (!network_.is_own(v)) continue;
    support.clear();
    double cost = 0;
    for (auto [column, end] = relaxation_.columns_of(model_.home[v]); column < end; ++column) {
      if (shares[column] <= kNearly || shares[column] >= 1 - kNearly) continue;
      cost += std::get<2>(
          support.emplace_back(rank_in(column, v), shares[column],
                               shares[column] * static_cast<double>(model_.cost(relaxation_.columns()[column]))));
    }
    std::ranges::sort(support);
    double below = 0;
    double cost_below = 0;
    for (std::size_t at = 0; at + 1 < support.size(); ++at) {
      const auto [rank, share, own_cost] = support[at];
      below += share, cost_below += own_cost;
      const int next = std::get<0>(support[at + 1]);
      if (next == rank || below >= 1 - kNearly) continue;
      // Where the costs differ, the split is where they change.
      const double difference = std::abs(cost_below / below - (cost - cost_below) / (1 - below));
      const bool steps = std::abs(own_cost / share - std::get<2>(support[at + 1]) / std::get<1>(support[at + 1])) > 0.5;
      splits.push_back(
          {v, steps ? rank : (rank + next - 1) / 2, below, std::min(below, 1 - below) * (difference + 0.01)});
    }
  }
  return splits;
}

std::optional<BranchAndCut::Split> BranchAndCut::offer_rounded(const Node& node) {
  const std::span<const double> shares = relaxation_.shares();
  std::vector<Value> values(network_.size());
  std::optional<Split> split;
  for (int v = 0; v < network_.size(); ++v) {
    if (!network_.is_own(v)) continue;
    int best = -1;
    std::pair ranks(INT32_MAX, -1);
    for (auto [column, end] = relaxation_.columns_of(model_.home[v]); column < end; ++column) {
      if (!node.allowed[column]) continue;
      if (best < 0 || shares[column] > shares[best]) best = column;
      ranks = {std::min(ranks.first, rank_in(column, v)), std::max(ranks.second, rank_in(column, v))};
    }
    if (best < 0) return std::nullopt;
    values[v] = model_.value_in(relaxation_.columns()[best], v);
    if (ranks.first < ranks.second && (!split || ranks.second - ranks.first > split->promise))
      split = {v, std::min(rank_in(best, v), ranks.second - 1), 0.5, static_cast<double>(ranks.second - ranks.first)};
  }
  incumbent_.offer(values);
  return split;
}

BranchAndCut::Node BranchAndCut::child(const Node& node, const Split& split, int side) const {
  Node own{node.allowed, node.bound, node.value, {}, key_of(split), side, side == 0 ? 1 - split.below : split.below};
  for (auto [column, end] = relaxation_.columns_of(model_.home[split.variable]); column < end; ++column) {
    if ((rank_in(column, split.variable) > split.rank) == (side == 0)) own.allowed[column] = false;
  }
  return own;
}

/// By the gains that each split has given, after a few pivots on those that promise most and have given none yet.
BranchAndCut::Split BranchAndCut::choose(const Node& node, std::vector<Split> splits) {
  constexpr double kLeastGain = 1e-3;
  constexpr int kMostTrials = 4;
  constexpr int kPivotsOfATrial = 30;
  std::ranges::sort(splits, std::greater<>(), &Split::promise);
  if (settings_.dives) return splits[0];
  const LinearProgram::Basis basis = relaxation_.basis();
  std::pair best(-1.0, splits[0]);
  int trials = 0;
  for (const Split& split : splits) {
    const auto known = gains_.find(key_of(split));
    const bool is_new = known == gains_.end() || std::ranges::min(known->second.times) < 1;
    if (is_new && trials++ >= kMostTrials) continue;
    double score = 1;
    for (const int side : {0, 1}) {
      if (is_new) {
        const Node trial = child(node, split, side);
        relaxation_.solve(trial.allowed, kPivotsOfATrial, incumbent_.cost());
        note_gain(trial, relaxation_.value());
        relaxation_.set_basis(basis);
      }
      const Gains& gains = gains_[key_of(split)];
      score *= std::max((side == 0 ? 1 - split.below : split.below) * gains.sums[side] / gains.times[side], kLeastGain);
    }
    if (score > best.first) best = {score, split};
  }
  return best.second;
}

void BranchAndCut::branch(Node node) {
  std::vector<Split> splits = fractional_splits();
  // Both sides must lose a column, or the search would not end.
  std::erase_if(splits, [&](const Split& split) {
    std::array<bool, 2> has{};
    for (auto [column, end] = relaxation_.columns_of(model_.home[split.variable]); column < end; ++column) {
      if (node.allowed[column]) has[rank_in(column, split.variable) > split.rank ? 1 : 0] = true;
    }
    return !has[0] || !has[1];
  });
  const std::optional<Split> split = splits.empty() ? offer_rounded(node) : choose(node, std::move(splits));
  if (!split || node.bound >= incumbent_.cost()) return pop();
  const int side = split->below >= 0.5 ? 0 : 1;
  Node other = child(node, *split, 1 - side);
  other.basis = relaxation_.basis();
  push(std::move(other));
  node_ = child(node, *split, side);
}

}  // namespace mva::core::schedule
