#include "algorithms/prices/tree.hpp"

namespace mva::core::prices {
namespace {

constexpr int kRoundsOfABranch = 200;
constexpr int kRoundsOfWideBeams = 10;
constexpr double kShareOfGap = 0.2;  // of the gap to the cutoff; a closer bound would not close the branch

/// Of equal bounds, the deeper goes first.
bool comes_later(const Branch& a, const Branch& b) {
  return std::pair(a.bound, b.decisions.size()) > std::pair(b.bound, a.decisions.size());
}

}  // namespace

Cost Tree::bound() const {
  return std::min(next_ ? next_->bound : kForbidden, open_.empty() ? kForbidden : open_.front().bound);
}

void Tree::push(Branch branch) {
  open_.push_back(std::move(branch));
  std::ranges::push_heap(open_, comes_later);
}

std::optional<std::pair<Limit, Limit>> Tree::limits_to_branch_on() const {
  std::optional<std::pair<Limit, Limit>> best;
  double best_score = 1e-4;
  for (const auto& [at, states] : relaxation_.mix().states) {
    const Coupling& coupling = lagrangian_.couplings().all[at];
    if (coupling.is_table() || lagrangian_.is_convex(at)) continue;
    double mean = 0;
    double cost = 0;
    for (const auto& [state, share] : states) {
      mean += share * static_cast<double>(state);
      cost += share * static_cast<double>(lagrangian_.cost(at, state));
    }
    const Cost least = std::ranges::min(states).first;
    const Cost most = std::ranges::max(states).first;
    const Cost middle = std::clamp(static_cast<Cost>(std::min(mean + 1e-6, 4e18)), least, most);
    const double part = std::clamp(mean - static_cast<double>(middle), 0.0, 1.0);
    const double due = (1 - part) * static_cast<double>(lagrangian_.cost(at, middle)) +
                       (part > 1e-6 ? part * static_cast<double>(lagrangian_.cost(at, middle + 1)) : 0);
    const Classes& classes = coupling.classes;
    if (classes.of(least) == classes.of(most) || (coupling.subtotals.items.empty() && due <= cost + 1e-3)) continue;
    const Cost cut = classes.first(std::min(classes.of(middle) + 1, classes.of(most)));
    double below = 0;
    for (const auto& [state, share] : states) below += state < cut ? share : 0;
    if (std::min(below, 1 - below) <= best_score) continue;
    best_score = std::min(below, 1 - below);
    best = {{at, {0, cut - 1}}, {at, {cut, kForbidden}}};
    if (below < 0.5) std::swap(best->first, best->second);
  }
  return best;
}

Task<> Tree::step() {
  if (!next_) {
    std::ranges::pop_heap(open_, comes_later);
    next_ = std::move(open_.back());
    open_.pop_back();
  }
  Branch branch = std::move(*std::exchange(next_, {}));
  if (!relaxation_.is_closed(branch)) co_await relaxation_.enter(branch);
  co_await relaxation_.generate(branch, branch.widest > thresholds.quick_beam ? kRoundsOfWideBeams : kRoundsOfABranch,
                                branch.is_whole() ? 0 : kShareOfGap);
  if (!branch.is_for_proof() && relaxation_.seems_closed(branch)) co_return {};
  // Wider beams may take long, so each is a step of its own.
  if (branch.is_for_proof() && relaxation_.is_in_doubt(branch)) {
    co_await relaxation_.widen(branch);
    if (relaxation_.is_in_doubt(branch)) next_ = std::move(branch);
    if (next_) co_return {};
  }
  if (relaxation_.is_closed(branch)) co_return {};

  Mix mix{++proposals_, relaxation_.mix().shares, branch.prices};
  MixReply reply = co_await coordinator_.ask(std::move(mix));
  std::vector<Cost> states;
  if (reply.offer.cost < kForbidden)
    coordinator_.offer(add(reply.offer.cost, lagrangian_.couplings().evaluate(std::move(reply.offer.supply), states)));
  // A single assignment was offered when the branch was entered.
  if (relaxation_.is_closed(branch) || reply.score < 0) co_return {};
  branch.widest = std::max(branch.widest / 4, thresholds.quick_beam);
  Branch other = branch;
  if (const auto limits = limits_to_branch_on()) {
    branch.limits.push_back(limits->first);
    other.limits.push_back(limits->second);
  } else {
    branch.decisions.push_back(reply.branch);
    other.decisions.push_back({reply.branch.block, reply.branch.proposal, !reply.branch.upper});
  }
  push(std::move(other));
  next_ = std::move(branch);
  co_return {};
}

}  // namespace mva::core::prices
