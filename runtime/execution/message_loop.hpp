// Runs this rank's agents through one stage: starts them, and hands each its messages until the stage is over.
#pragma once

#include "agents/inspector.hpp"
#include "runtime/execution/hosted_block.hpp"
#include "runtime/execution/router.hpp"
#include "runtime/solutions/pricer.hpp"

namespace mva::core {

class MessageLoop {
 public:
  /// With `blocks`, only their representatives take part.
  MessageLoop(Hosting& hosting, const StageOrder& order, const Plan& plan, std::deque<HostedBlock>* blocks);
  ~MessageLoop();

  /// Collective.
  void run();

 private:
  class Participant;

  void start_agents();
  void hand_out_messages();
  double latency_of(const Message& message) const;
  void inspect(const Message& message) const;
  bool is_worth_winding_down(const Message& message) const;
  void deliver(const Message& message);
  void resume_later(AgentId agent);
  void look_around();
  void report_counts();
  void report_idleness();
  void wind_down();

  Hosting& hosting_;
  Rank& rank_;
  const StageOrder& order_;
  const Plan& plan_;
  double latency_;
  bool counts_hops_;    // as the cycles of an algorithm that has no rounds
  bool counts_checks_;  // not where other algorithms do a part of the work, nor where that would tell a party of others
  bool has_history_;
  Router router_;
  Pricer pricer_;
  std::optional<Inspector> inspector_;  // between parties
  const Stopwatch since_start_;
  Stopwatch watch_;  // lapped at the end of every turn
  std::vector<std::unique_ptr<Participant>> participants_;
  std::vector<Participant*> agents_;  // by agent; null for those that take no part here
  std::vector<Message> outbox_;
  std::vector<AgentId> held_;  // paused agents that wait for the backlog to clear
  bool starting_ = false;      // agents start in parallel, and then need the lock
  std::mutex mutex_;
  std::atomic<int> unfinished_ = 0;
  bool reported_finished_ = false;
  std::int64_t hops_ = 0;  // the most of any message that was delivered
  std::int64_t reported_hops_ = 0;
  Backoff backoff_;
  std::optional<Stopwatch> idle_since_;
  std::int64_t reported_traffic_ = -1;
};

}  // namespace mva::core
