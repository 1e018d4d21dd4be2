// How a stage ends on all ranks: its agents have finished, its time is up, or they wait for each other in vain.
#pragma once

#include <map>

#include "runtime/communication/stop_protocol.hpp"

namespace mva::core {

/// What a rank with nothing to do says of itself.
struct Idleness {
  std::vector<std::int64_t> sent;  ///< these two by rank, within the stage
  std::vector<std::int64_t> received;
  int waiting = 0;                    ///< agents that have not finished
  std::vector<std::string> examples;  ///< of who waits for what
  MVA_FIELDS(sent, received, waiting, examples)
};

/// Rank 0 decides. Any thread may call.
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
  /// All agents of this rank have finished.
  void report_finished();
  /// If this shows a deadlock, the run fails.
  void report_idle(Idleness idleness);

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
  void send(std::optional<Idleness> idleness);
  void take(Report report);
  void end(Verdict verdict);
  void refresh();
  void look_for_deadlock();

  ControlChannel& channel_;
  StopProtocol& stop_;
  mutable std::mutex mutex_;
  int stage_ = -1;
  bool in_stage_ = false;
  Verdict ended_;
  std::atomic<bool> over_ = false;
  Stopwatch watch_;
  std::optional<double> seconds_;
  std::map<int, int> finished_ranks_;  // by stage
  int idle_stage_ = -1;
  std::map<int, Idleness> idle_;  // by rank: its last report of that stage
};

}  // namespace mva::core
