#include "algorithms/adopt/candidates.hpp"

#include <algorithm>
#include <climits>

#include "base/thresholds.hpp"

namespace mva::core::adopt {

Candidates::Candidates(const AgentSetup& setup, Assess assess)
    : resources_(setup.resources),
      assess_(std::move(assess)),
      width_(setup.subproblem.interface_count),
      chosen_(width_) {}

void Candidates::restart(const Payments& payments, std::span<const Value> values) {
  payments_ = &payments;
  values_.assign(values.begin(), values.end());
  values_.emplace_back();  // the spare
  tuples_.clear();
  partial_.clear();
  priced_.clear();
  dives_ = 0;
  own_cost_ = kForbidden;
  push(partial_, payments.base(), 0);
}

void Candidates::push(std::vector<Node>& heap, Cost cost, int level) {
  if (cost >= kForbidden) return;
  if (const std::size_t nodes = partial_.size() + priced_.size() + tuples_.size() / 8; nodes > leased_nodes_ + 64) {
    lease_.reset();
    leased_nodes_ = 2 * nodes;
    lease_ = resources_.memory.take(static_cast<double>(leased_nodes_ * sizeof(Node)), "the bounds of BnB-ADOPT");
  }
  heap.push_back({cost, cost, level, tuples_.size()});
  tuples_.insert(tuples_.end(), values_.data(), values_.data() + width_);
  std::push_heap(heap.begin(), heap.end());
}

Cost Candidates::least_priced() {
  while (!priced_.empty()) {
    const Cost key = assess_(values_of(priced_.front()), priced_.front().own);
    if (key == priced_.front().key) return key;
    std::pop_heap(priced_.begin(), priced_.end());
    priced_.back().key = key;
    std::push_heap(priced_.begin(), priced_.end());
  }
  return kForbidden;
}

Cost Candidates::least() {
  return std::min(least_priced(), partial_.empty() ? kForbidden : partial_.front().key);
}

bool Candidates::can_choose(Cost priced, Cost threshold, Cost upper) const {
  return partial_.empty() || partial_.front().key >= std::min(priced, upper) ||
         (dives_ >= thresholds.dives_per_choice && priced < std::min(threshold, upper));
}

Demand Candidates::dive(Cost upper) {
  resources_.stop.check();
  ++dives_;
  std::pop_heap(partial_.begin(), partial_.end());
  const Node node = partial_.back();
  partial_.pop_back();
  std::ranges::copy(values_of(node), values_.begin());
  Cost so_far = node.own;
  for (int level = node.level;; ++level) {
    payments_->offer(level, values_, INT_MAX, so_far, offers_);
    std::erase_if(offers_, [&](const auto& offer) { return offer.first >= upper; });
    if (offers_.empty()) return {Demand::Kind::nothing};
    if (level + 1 == payments_->levels()) break;
    std::iter_swap(std::min_element(offers_.begin(), offers_.end()), offers_.end() - 1);
    for (const auto& offer : offers_) {
      values_[payments_->variable(level)] = offer.second;
      if (&offer != &offers_.back()) push(partial_, offer.first, level + 1);
    }
    so_far = offers_.back().first;
  }
  rows_.clear();
  for (const auto& offer : offers_) {
    values_[payments_->variable(payments_->levels() - 1)] = offer.second;
    rows_.insert(rows_.end(), values_.data(), values_.data() + width_);
  }
  return {Demand::Kind::rows, rows_, count(offers_)};
}

void Candidates::take_rows(std::span<const Score> scores) {
  for (std::size_t row = 0; row < scores.size(); ++row) {
    values_[payments_->variable(payments_->levels() - 1)] = offers_[row].second;
    push(priced_, add(payments_->shared_total(values_), scores[row].exact()), payments_->levels());
  }
}

void Candidates::choose() {
  dives_ = 0;
  if (least_priced() >= lower_bound()) return;
  std::ranges::copy(values_of(priced_.front()), chosen_.begin());
  own_cost_ = priced_.front().own;
}

}  // namespace mva::core::adopt
