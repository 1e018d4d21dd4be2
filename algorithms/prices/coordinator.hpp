// The leader's line to the blocks, and what it tells the runtime: the best solution's cost, and the bound.
#pragma once

#include "algorithms/prices/messages.hpp"
#include "algorithms/prices/task.hpp"

namespace mva::core::prices {

class Coordinator {
 public:
  template <class Body>
  struct Awaiter : std::suspend_always {
    Coordinator& self;
    void await_suspend(std::coroutine_handle<> waiting) const { self.waiting_ = waiting; }
    Body await_resume() const { return std::get<Body>(std::move(self.reply_)); }
  };
  /// To be awaited. It gives the reply of all blocks together.
  template <class Body>
  Awaiter<typename Body::Reply> ask(Body body) {
    command_ = std::move(body);
    return {{}, *this};
  }
  /// Only solutions that cost less are of interest.
  Cost cutoff() const { return cutoff_; }
  bool has_solution() const { return has_solution_; }
  /// The cost of the assignment that the blocks have just offered. If it is the best so far, they keep it.
  void offer(Cost cost) {
    if (cost >= cutoff_) return;
    std::tie(cutoff_, has_solution_, unkept_) = std::tuple(cost, true, true);
    mailbox_->announce(++solutions_, cost);
  }
  /// No solution that costs less than the cutoff costs less than this.
  void bound(Cost cost) {
    if (exact && std::min(cost, cutoff_) > bound_) mailbox_->bound(bound_ = std::min(cost, cutoff_));
  }
  void count_round() { mailbox_->count_rounds(++rounds_); }
  /// A first solution is due.
  bool needs_solution() const { return !has_solution_ && (mailbox_->progress() > 0.05 || work > 3e9); }
  Mailbox& mailbox() const { return *mailbox_; }

  bool exact = true;  ///< all local solvers are
  double work = 0;    ///< of the blocks so far

  // For the leader's agent.
  void begin_stage(Mailbox& mailbox, Cost cutoff, bool has_solution) {
    mailbox_ = &mailbox;
    rounds_ = 0;
    cutoff_ = std::min(cutoff_, cutoff);
    has_solution_ = has_solution_ || has_solution;
  }
  /// The one that awaits its reply, if any.
  const Command* command() const { return waiting_ ? &command_ : nullptr; }
  void resume(Reply reply) {
    reply_ = std::move(reply);
    std::exchange(waiting_, {}).resume();
  }
  void abandon() { waiting_ = {}; }
  /// The solution that the blocks must keep before their next command, if any.
  std::optional<SolutionId> take_solution() {
    return std::exchange(unkept_, false) ? std::optional(solutions_) : std::nullopt;
  }

 private:
  Mailbox* mailbox_ = nullptr;
  Command command_;
  Reply reply_;
  std::coroutine_handle<> waiting_;
  Cost cutoff_ = kForbidden;
  Cost bound_ = 0;
  SolutionId solutions_ = 0;
  std::int64_t rounds_ = 0;  // of prices, in this stage
  bool has_solution_ = false;
  bool unkept_ = false;
};

}  // namespace mva::core::prices
