// All that an algorithm can do to the world outside its agent.
//
// Order of delivery: every message arrives exactly once, and those from one agent to another arrive in the order in
// which they were sent, whatever their types. Nothing else is promised: a message may overtake any other, even one that
// caused it. No agent gets a message before its own start() has run, and it handles one at a time. The random tester
// delivers in any order that keeps to this. An algorithm that bears loss may find a message marked as lost.
#pragma once

#include "agents/message.hpp"

namespace mva::core {

/// Names one solution of a group of agents, within a stage. Later solutions have larger numbers.
using SolutionId = std::int64_t;

/// Non-concurrent constraint checks (Meisels, Kaplansky, Razgon and Zivan 2002): the longest chain of look-ups of a
/// cost that has led to an agent's state. Messages carry it as they would a logical clock.
struct CheckCount {
  std::int64_t value = 0;

  void add(std::size_t checks) { value += static_cast<std::int64_t>(checks); }
  void catch_up(std::int64_t senders) { value = std::max(value, senders); }
};

class Mailbox {
 public:
  virtual ~Mailbox() = default;

  /// Adds a message to the outbox, for the caller to fill in place. It leaves when the handler or act() returns.
  Payload& address(AgentId to) {
    Message& message = outbox_->emplace_back();
    message.from = self_;
    message.to = to;
    message.checks = checks.value;
    return message.payload;
  }
  /// So many messages are under way that the memory is at risk. An algorithm whose messages can pile up should then
  /// only answer others, and pause; it is resumed once there is room.
  virtual bool congested() const = 0;

  /// For an algorithm that knows no total. The n-th proposals of all agents of a group make one assignment, which the
  /// runtime prices; it keeps the best. An algorithm either proposes, or uses keep() and announce().
  virtual void propose(std::span<const Value> interface) = 0;
  /// These are this agent's interface values in that solution. Every agent of the group says so in time. A block gives
  /// all values of each member, one member after another, as MvaTable::close takes them; under
  /// AlgorithmKind::on_sums they are those from before presolve, and auxiliary variables may have kNoValue.
  virtual void keep(SolutionId solution, std::span<const Value> values) = 0;
  /// For the metrics: so many iterations are done. One agent of a group says so, unless the agents propose.
  virtual void count_rounds(std::int64_t rounds) = 0;
  /// For the metrics: the members of a block have read each other's messages of this type in this many rounds.
  virtual void count_rounds_within(std::string_view type, std::int64_t rounds) = 0;
  /// The same where each round passes one message to or from every member but the representative.
  virtual void count_relays_within(std::string_view type, std::int64_t rounds) = 0;
  /// For the result: what one more unit of this total's amount would cost.
  virtual void report_price(int total, double price) = 0;
  /// One agent says what a solution costs.
  virtual void announce(SolutionId solution, Cost cost) = 0;
  /// No solution of the group costs less. At the cost of the best one, or at the cutoff, this completes the proof.
  virtual void bound(Cost cost) = 0;

  /// This agent's part in the algorithm is over. If no message is under way and an agent has not said so, the run ends
  /// with an error.
  virtual void finish() = 0;
  /// How much of the stage's time is gone, from 0 to 1; 0 if it has no limit.
  virtual double progress() const = 0;

  /// The rows that an algorithm demands are counted for it.
  CheckCount checks;

 protected:
  explicit Mailbox(AgentId self) : self_(self) {}

  AgentId self_;
  std::vector<Message>* outbox_ = nullptr;

 private:
  friend class Agent;
  /// Sends what is in the outbox, at this simulated time. Returns whether that took long enough to measure.
  virtual bool post(double clock) = 0;
  /// Long work is ahead, so what waits to be sent together with more must leave now.
  virtual void hurry() = 0;
};

}  // namespace mva::core
