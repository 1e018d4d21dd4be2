// Gets solutions out of a run while it goes on: into files, and to the caller.
#pragma once

#include "base/log_file.hpp"
#include "runtime/planning/stages.hpp"
#include "runtime/run.hpp"
#include "runtime/solutions/decoder.hpp"
#include "runtime/solutions/history_recorder.hpp"
#include "runtime/solutions/incumbents.hpp"

namespace mva::core {

std::string private_result_path(const std::string& folder, AgentId agent);

/// Both of a rank's threads call it.
class Saver {
 public:
  Saver(const RankInfo& rank_info, const StopProtocol& stop, Incumbents& incumbents, const KeptValues& kept,
        const Caller& caller);

  struct OwnAgent {
    AgentId id;
    std::string name;
    std::vector<Variable> variables;
    std::vector<OwnFormula> formulas;
  };
  void configure(const Options& options);
  /// `decoder` is null except on rank 0 and on a party, whose results follow the leader's decisions.
  void open(const Skeleton& skeleton, bool may_prove, std::shared_ptr<const Decoder> decoder,
            std::vector<OwnAgent> agents, std::shared_ptr<const PartyInputs> party = nullptr);
  /// A party's trace stays with it.
  void trace(std::string_view lines);
  void note_warm_start_read() { warm_start_read_ = true; }
  void set_choice(const Choice& choice);
  /// Once the stages are over. Checking a large solution can outlast the grace after a stop, so these come first.
  void add_metrics(const std::function<void(Result&)>& add);
  void change_advice(const std::function<void(Advice&)>& change);
  /// The parts of a conflict that go only into these agents' files.
  void note_own_conflicts(std::vector<std::pair<AgentId, Conflict>> conflicts);
  /// For the trace and the history.
  void note(const Update& update, const BestKnown& best_known);

  /// Does what is due: saving is rate-limited. With `now`, saves whatever is new.
  void attend(bool now);
  /// Whether the option `gap` is met. Only rank 0 can tell.
  bool is_within_gap() const;
  /// A follow-up has proven it.
  void note_infeasible() { proven_infeasible_ = true; }
  bool is_infeasible() const;
  /// Whether the agents must leave the rest of the time to the follow-ups. Only rank 0 can tell.
  bool is_time_to_follow_up() const;
  /// Tells the caller of a solution that it has not heard of.
  void announce();
  /// Prices them by the agents' own formulas first. Returns the error in saving, if any.
  std::string save_own_values();
  /// On rank 0, the result as it stands; elsewhere, with this rank's values only.
  Result snapshot() const;
  /// Writes the final files. A failure goes into `result.unsaved`, since the result itself is still good.
  void close(Result& result);
  /// Closes with the result as it stands, which may have no metrics, unless it is closed already. Returns the final
  /// result.
  Result close_early();
  /// Whether a process that may end at once has had its final result for so long.
  bool has_been_closed(double seconds) const;

  HistoryRecorder recorder;

 private:
  void open_logs(const CostScale& scale);
  Standing standing_now() const;
  void add_decision(Result& result) const;
  void save(const Result& result);
  void check_own_formulas();
  void save_private_values();
  void report_progress(const Standing& standing, double now);

  RankInfo rank_info_;
  const StopProtocol& stop_;
  Incumbents& incumbents_;
  const KeptValues& kept_;
  const Caller& caller_;
  mutable std::recursive_mutex mutex_;
  bool open_ = false;
  std::optional<Result> final_;
  Stopwatch since_final_;
  bool has_metrics_ = false;
  // The last solution that was named and checked.
  mutable std::vector<std::vector<Value>> named_values_;
  mutable std::optional<Cost> named_cost_;
  mutable std::vector<Assigned> named_;
  mutable Changes named_changes_;
  std::atomic<bool> warm_start_read_ = false;
  std::atomic<bool> proven_infeasible_ = false;
  Options options_;
  Result summary_;
  bool may_prove_ = false;
  std::shared_ptr<const Decoder> decoder_;
  std::vector<OwnAgent> agents_;
  std::shared_ptr<const PartyInputs> party_;
  mutable std::optional<Cost> checked_cost_;  // of a party's last solution
  std::vector<std::pair<AgentId, Conflict>> own_conflicts_;
  LogFile trace_;
  LogFile history_;

  std::optional<Cost> told_cost_;
  std::exception_ptr failed_announcement_;
  std::optional<Cost> saved_cost_;
  std::int64_t checked_version_ = 0;
  std::int64_t saved_version_ = 0;
  double next_announcement_ = 0;
  double next_save_ = 0;
  double next_progress_ = 1;
  bool warned_ = false;
};

}  // namespace mva::core
