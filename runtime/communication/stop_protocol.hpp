#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#include "runtime/communication/failure.hpp"
#include "runtime/communication/link.hpp"
#include "runtime/solutions/ledger.hpp"

namespace mva::core {

/// Unwinds a rank's work because the run has failed.
struct Aborted : std::exception {};

/// Which solution of each group is the best so far.
struct Decision {
  std::int64_t version = 0;
  std::vector<SolutionKey> keys;
  std::optional<Cost> cost;
  MVA_FIELDS(version, keys, cost)
};

/// What ranks tell each other at any time, whatever their agents are doing: stop, failure, news of solutions.
/// Everything goes through rank 0. Both the working thread and the watching thread call it.
class Control {
 public:
  explicit Control(Link& link) : link_(link) {}

  Link& link() { return link_; }
  const Seat& seat() const { return link_.seat(); }
  Stop& stop() { return stop_; }
  /// Takes in what has arrived. Returns whether anything did.
  bool serve();

  void request_stop(StopReason reason);
  /// `running` until the run is told to stop.
  StopReason stop_reason() const { return stop_reason_; }

  /// `where` goes before the message on a job of several ranks. The first failure that reaches rank 0 ends the run.
  void fail(const std::exception_ptr& error, const std::string& where);
  /// From here on, what went wrong on this rank is written into `folder` instead of being sent.
  void keep_failures_private(const std::string& folder);
  /// Ends the run on this rank without waiting for the others.
  void give_up(const std::exception_ptr& error);
  bool failed() const { return failed_; }
  std::exception_ptr failure() const;

  /// `seconds` matters on rank 0, whose check_deadline() ends the stage after that long.
  void begin_stage(int stage, std::optional<double> seconds);
  bool stage_over() const { return stage_over_; }
  /// Lets computations run again, unless the whole run is stopping.
  void leave_stage();
  /// With `now`, as if its time were up.
  void check_deadline(bool now = false);

  /// Adds to this rank's news.
  template <class Write>
  void write_news(Write&& write) {
    const std::lock_guard lock(mutex_);
    write(news_);
  }
  void send_news();

  /// Remembers an agent's values until a decision says whether they are wanted.
  void keep(AgentId agent, int group, SolutionKey key, std::vector<Value> values);
  void apply(const Decision& decision);
  /// The values that the last decision chose, by agent of this rank.
  std::pair<Decision, std::map<AgentId, std::vector<Value>>> chosen() const;

  // The rest is for rank 0.
  void open_ledger(Ledger ledger, std::function<void(std::string_view)> write_trace);
  /// Calls `read` with the ledger, if it is open.
  template <class Read>
  void read_ledger(Read&& read) const {
    const std::lock_guard lock(mutex_);
    if (ledger_) read(*ledger_);
  }
  /// Whether all agents of all ranks said that they had finished it.
  bool stage_finished(int stage) const;
  Decision decide() const;
  /// Tells all ranks of a new best solution.
  void spread_decision();
  std::int64_t rows() const { return rows_; }
  std::int64_t messages() const { return messages_; }

 private:
  enum class Kind : std::uint8_t { stop, end_stage, fail, news, decision };
  struct StageEnd {
    int stage = 0;
    bool interrupts = false;
    MVA_FIELDS(stage, interrupts)
  };
  struct Kept {
    int group = 0;
    std::map<SolutionKey, std::vector<Value>> values;
  };

  template <class T>
  void send(int to, Kind kind, const T& body);
  /// On rank 0, tells the others and acts; elsewhere, tells rank 0.
  template <class T>
  void raise(Kind kind, T body);
  void on(StopReason reason);
  void on(StageEnd end);
  void on(const Failure& failure);
  void on(News news);
  void on(const Decision& decision);
  void refresh();

  Link& link_;
  Stop stop_;
  mutable std::recursive_mutex mutex_;
  std::atomic<StopReason> stop_reason_ = StopReason::running;
  std::atomic<bool> failed_ = false;
  bool failing_ = false;  // this rank has failed, and may not have heard back from rank 0 yet
  std::exception_ptr failure_;
  std::string private_folder_;

  int stage_ = -1;
  bool in_stage_ = false;
  StageEnd ended_{-1, false};
  std::atomic<bool> stage_over_ = false;
  Stopwatch stage_watch_;
  std::optional<double> stage_seconds_;
  std::map<int, int> finished_ranks_;  // by stage

  News news_;
  std::map<AgentId, Kept> kept_;
  Decision decision_;
  std::optional<Ledger> ledger_;
  std::function<void(std::string_view)> write_trace_;
  std::atomic<std::int64_t> rows_ = 0;
  std::atomic<std::int64_t> messages_ = 0;
};

}  // namespace mva::core
