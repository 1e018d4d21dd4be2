// How a stage ends on all ranks: its agents have finished, its time is up, or they wait for each other in vain.
#pragma once

#include <map>

#include "runtime/communication/stop_protocol.hpp"

namespace mva::core {

/// What ranks with nothing to do say of themselves.
struct Idleness {
  /// `sent` and `received` count by rank, within the stage.
  static std::uint64_t balance_of(int rank, const std::vector<std::int64_t>& sent,
                                  const std::vector<std::int64_t>& received);
  static constexpr std::size_t kMostExamples = 5;

  std::uint64_t balance = 0;          ///< those of all ranks add up to 0 if nothing is under way
  int waiting = 0;                    ///< agents that have not finished
  std::vector<std::string> examples;  ///< of who waits for what
  MVA_FIELDS(balance, waiting, examples)
};

/// Rank 0 decides; each rank reports for its whole subtree. Any thread may call.
class StageEnding {
 public:
  StageEnding(ControlChannel& channel, StopProtocol& stop);

  /// `seconds` matters on rank 0, whose check_deadline() ends the stage after that long.
  void begin(int stage, std::optional<double> seconds);
  bool over() const { return over_ || stop_.ending(); }
  /// Lets computations run again, unless the whole run is ending.
  void leave();

  /// With `now`, as if the stage's time were up.
  void check_deadline(bool now = false);
  /// On rank 0: the time of this stage and of all later ones is up, though the run goes on.
  void end_all() { ends_all_ = true; }
  bool ends_all() const { return ends_all_; }
  /// All agents of this rank have finished.
  void report_finished();
  /// If this shows a deadlock, the run fails.
  void report_idle(Idleness idleness);
  /// Passes on what has changed of that, at each tick.
  void pass_on_idleness();

  /// On rank 0: whether all agents of all ranks finished that stage.
  bool finished(int stage) const;

 private:
  struct Verdict {
    int stage = -1;
    bool interrupts = false;
    MVA_FIELDS(stage, interrupts)
  };
  struct Report {
    int stage = 0;
    int rank = 0;
    std::optional<Idleness> idleness;  // empty: it has finished
    MVA_FIELDS(stage, rank, idleness)
  };

  // These need the lock.
  int reporters() const { return 1 + count(channel_.upward().children); }
  std::optional<Idleness> idleness_of_subtree() const;
  void take(Report report);
  void end(Verdict verdict);
  void refresh();
  void look_for_deadlock(Idleness all);

  ControlChannel& channel_;
  StopProtocol& stop_;
  mutable std::mutex mutex_;
  int stage_ = -1;
  bool in_stage_ = false;
  Verdict ended_;
  std::atomic<bool> over_ = false;
  std::atomic<bool> ends_all_ = false;
  Stopwatch watch_;
  std::optional<double> seconds_;
  std::map<int, int> finished_;  // by stage: how many reporters have
  int idle_stage_ = -1;
  std::map<int, Idleness> idle_;  // by reporter: its last report of that stage
  bool idleness_is_new_ = false;
};

}  // namespace mva::core
