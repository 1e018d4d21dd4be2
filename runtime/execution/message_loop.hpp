#pragma once

#include <deque>

#include "base/random.hpp"
#include "runtime/communication/backlog.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/execution/hosted_agent.hpp"
#include "runtime/execution/memory_gauge.hpp"

namespace mva::core {

/// One run of one algorithm.
struct StageOrder {
  int number = 0;
  std::string algorithm;
  std::string plan;  ///< encoded
  TableKind table;
  AlgorithmSettings settings;
  std::optional<double> seconds;  ///< that it may take
  bool cut_short = false;         ///< it ends then even if the run goes on
  std::vector<Cost> cutoffs;      ///< by group
  double message_window = 0;      ///< see Backlog
  MVA_FIELDS(number, algorithm, plan, table, settings, seconds, cut_short, cutoffs, message_window)
};

/// What the stages of a rank share.
struct Host {
  Control& control;
  Collectives& team;
  Resources& resources;
  MemoryGauge& gauge;
  const Options& options;
  const Skeleton& skeleton;
  const std::vector<int>& rank_of;
  std::optional<std::uint64_t> shuffle_seed;
  std::deque<HostedAgent> residents = {};
  MessageCounts messages = {};

  /// Tells rank 0 of an agent's values in a solution, as far as it may know them.
  void share(const HostedAgent& agent, SolutionKey key, std::vector<Value> values) const;
};

/// Runs this rank's agents until all ranks' agents have finished or the stage is stopped. Messages between agents of
/// this rank go through a queue, the in-process transport; the others are serialized onto the link.
class Stage {
 public:
  Stage(Host& host, const StageOrder& order, const Plan& plan);
  ~Stage();

  /// Collective.
  void run();

 private:
  class Post;
  struct Queued {
    Message message;
    std::int64_t bytes = 0;  // that it holds
  };

  void start_agents();
  void send(Post& sender, AgentId to, PayloadPtr payload);
  void fetch_remote();
  std::optional<Queued> next();
  void deliver(const Queued& queued);
  void confirm(int rank, std::int64_t bytes);
  void wind_down();
  void report_counts();

  Host& host_;
  const StageOrder& order_;
  const Plan& plan_;
  Stopwatch watch_;
  std::vector<std::unique_ptr<Post>> posts_;  // by agent; null for those of other ranks
  std::mutex mutex_;                          // agents start in parallel
  std::deque<Queued> queue_;                  // a message without payload resumes an agent that paused
  Backlog backlog_;
  std::vector<Queued> held_;  // paused agents that wait for the backlog to clear
  // By rank. What goes to many agents in a row is sent to their rank, and counted, only once.
  std::vector<PayloadPtr> last_sent_;
  std::vector<PayloadPtr> last_received_;
  std::optional<Random> shuffle_;
  std::vector<Cost> sent_;  // by rank
  std::int64_t received_ = 0;
  std::int64_t unreported_ = 0;
  std::vector<std::pair<std::string_view, std::int64_t>> by_type_;
  std::atomic<int> unfinished_ = 0;
};

}  // namespace mva::core
