// Leaves out ever smaller runs of variables, and then of constraints, wherever the rest is still proven infeasible.
//
// Variables go first since a proof is mostly easier with all constraints among few variables than with a few among all.
// A constraint without which there is a solution is needed in every smaller conflict too, so it is tried only once.
#include "runtime/follow_ups/conflict.hpp"

#include <numeric>

namespace mva::core {
namespace {

class ConflictSearch {
 public:
  ConflictSearch(const Problem& problem, std::span<const HardConstraint> constraints, const SideSolver& solver,
                 const ConflictFound& found)
      : problem_(problem),
        constraints_(constraints),
        solver_(solver),
        found_(found),
        conflict_(constraints.size() + (problem.scale.limit <= problem.dearest_total() ? 1 : 0)),
        needed_(conflict_.size()),
        seconds_(solver.patience()),
        seconds_each_(std::max(0.25, 3 * solver.seconds_before())) {
    std::iota(conflict_.begin(), conflict_.end(), 0);
  }

  void run() {
    report();
    for (; goes_on(); seconds_each_ *= 4) {
      ran_out_ = false;
      try_without([&](int place) { return is_bound(place); });
      std::vector<int> variables;
      for (const int place : conflict_) std::ranges::copy(variables_of(place), std::back_inserter(variables));
      sort_unique(variables);
      in_runs(variables, [&](std::span<const int> some) {
        return try_without([&](int place) {
          return std::ranges::any_of(variables_of(place), [&](int v) { return std::ranges::binary_search(some, v); });
        });
      });
      std::vector<int> open;
      std::ranges::copy_if(conflict_, std::back_inserter(open), [&](int place) { return !needed_[place]; });
      in_runs(open, [&](std::span<const int> some) {
        return try_without([&](int place) { return std::ranges::binary_search(some, place); });
      });
      if (!ran_out_) return;
    }
  }

 private:
  bool is_bound(int place) const { return place == count(constraints_); }
  std::span<const int> variables_of(int place) const {
    return is_bound(place) ? std::span<const int>() : constraints_[place].variables;
  }
  bool is_minimal() const {
    return std::ranges::all_of(conflict_, [&](int place) { return needed_[place]; });
  }
  bool goes_on() const { return !is_minimal() && !solver_.stopped() && watch_.seconds() < seconds_; }
  void report() {
    // Without any constraint there is a solution.
    if (conflict_.size() == 1) needed_[conflict_[0]] = true;
    found_(conflict_, is_minimal());
  }

  /// `leave_out` returns whether these items are gone.
  template <class LeaveOut>
  void in_runs(std::vector<int> items, LeaveOut&& leave_out) {
    for (int length = count(items); length > 0 && goes_on(); length = length == 1 ? 0 : (length + 1) / 2) {
      for (int first = 0; first < count(items) && goes_on();) {
        const auto begin = items.begin() + first;
        const auto end = items.begin() + std::min(first + length, count(items));
        leave_out(std::span(begin, end)) ? static_cast<void>(items.erase(begin, end))
                                         : static_cast<void>(first += length);
      }
    }
  }

  template <class Chosen>
  bool try_without(Chosen&& chosen) {
    std::vector<int> kept;
    std::vector<int> left_out;
    std::ranges::partition_copy(conflict_, std::back_inserter(left_out), std::back_inserter(kept), chosen);
    if (left_out.empty()) return true;
    if (kept.empty() || std::ranges::any_of(left_out, [&](int place) { return needed_[place]; })) return false;
    std::vector<Cost> penalties(constraints_.size() + 1);
    for (const int place : kept) penalties[place] = kForbidden;
    const bool bounded = is_bound(kept.back());
    Problem rest = with_penalties(problem_, constraints_, penalties, bounded ? OtherCosts::kept : OtherCosts::dropped);
    if (bounded) rest.scale.limit = problem_.scale.limit;
    const double seconds = std::min(seconds_each_, (seconds_ - watch_.seconds()) / 3);
    const Stopwatch watch;
    const SideSolver::Answer answer = solver_.solve(rest, seconds, kForbidden - 1);
    ran_out_ = ran_out_ || (answer.status == Verdict::unknown && watch.seconds() > seconds / 2);
    if (answer.status == Verdict::infeasible) conflict_ = std::move(kept);
    if (answer.solved()) note_needed(answer.values, left_out);
    report();
    return answer.status == Verdict::infeasible;
  }

  /// These values keep to all of the conflict that was not left out.
  void note_needed(std::span<const Value> values, std::vector<int> left_out) {
    const std::vector<int> broken = broken_by(values, problem_, constraints_);
    std::erase_if(left_out, [&](int place) { return !is_bound(place) && !std::ranges::binary_search(broken, place); });
    if (left_out.size() == 1) needed_[left_out[0]] = true;
  }

  const Problem& problem_;
  std::span<const HardConstraint> constraints_;
  const SideSolver& solver_;
  const ConflictFound& found_;
  std::vector<int> conflict_;
  std::vector<bool> needed_;
  Stopwatch watch_;
  double seconds_;
  double seconds_each_;
  bool ran_out_ = false;  // of time, in some solve of this round
};

}  // namespace

void find_conflict(const Problem& problem, std::span<const HardConstraint> constraints, const SideSolver& solver,
                   const ConflictFound& found) {
  ConflictSearch(problem, constraints, solver, found).run();
}

}  // namespace mva::core
