// The one way into the solver, for the program and the library alike.
#pragma once

#include "formats/saved_result.hpp"
#include "gpu/device.hpp"
#include "model/builder.hpp"
#include "model/parties/party.hpp"
#include "model/splice.hpp"
#include "mva/error.hpp"
#include "runtime/communication/transport.hpp"
#include "runtime/options.hpp"
#include "runtime/solutions/moment.hpp"
#include "runtime/solutions/old_plan.hpp"
#include "runtime/solutions/result.hpp"

namespace mva::core {

struct LiveAgents;

/// A problem that is answered again and again, as it is now.
struct Revision {
  std::shared_ptr<const Problem> problem;  ///< null for a party
  Edits edits = {};                        ///< since the last answer
  std::optional<OldPlan> old_plan = {};    ///< in place of a warm start; the problem has its charges already
  std::vector<SharedTotal> totals = {};    ///< of the last answer, for their prices
};

struct Job {
  Options options;
  /// Reads or builds the problem. Without it, `inputs` names a folder that `split` wrote.
  std::function<Problem(const Stop&, const ReadOptions&)> problem;
  /// Every file that the job was read from; no output may overwrite one.
  std::vector<std::string> inputs;
  /// In place of the problem, under Caller::is_party.
  std::shared_ptr<const Party> party = nullptr;
  /// A warm start, in place of the file that the options may name.
  std::shared_ptr<const SavedResult> plan = nullptr;
  /// Under Caller::live. `problem` must then give a copy of its problem.
  std::shared_ptr<const Revision> revision = nullptr;
};

struct Progress {
  double seconds;
  std::optional<std::string> cost;
  std::optional<std::string> bound;
  std::optional<double> gap;
  std::int64_t rows;
  std::int64_t messages;
};

enum class Interruption { none, end_of_slice, stop };

/// What a run asks of its caller. The functions are called from any of its threads.
struct Caller {
  std::function<Job()> job;  ///< on rank 0 only, unless
  /// each rank is a party. It then has a job, options and a result of its own, and takes what others send as input.
  bool is_party = false;
  /// What a party that has met the others knows before their first message: their names, and how long they may be
  /// silent.
  std::vector<std::string> parties;
  std::optional<double> peer_timeout;
  OwnSolvers own_solvers;
  std::shared_ptr<const OwnAlgorithm> own_algorithm;  ///< on all ranks or none
  std::function<bool()> cancelled = [] { return false; };
  Warn warn = [](const std::string& /*warning*/) {};
  /// For a party: whom it waits for before the run, and its own error, which the others do not hear.
  Warn waits = [](const std::string& /*line*/) {};
  Warn failed = [](const std::string& /*error*/) {};
  /// These four on rank 0 and on parties only. Solutions that come in quick succession are reported as one.
  Warn tell = [](const std::string& /*what it is doing*/) {};
  std::function<void(const Progress&)> progress = nullptr;
  std::function<void(const Result&)> improved = nullptr;
  /// Hears the lines of the history. It must be given on all ranks or none, and must not wait for the run.
  std::function<void(const Moment&, const CostScale&)> recorder = nullptr;

  /// On rank 0, as the run ends: whether the same ranks make another. Every rank's result says so.
  std::function<bool(StopReason)> is_followed = nullptr;

  /// On all ranks or none: what the last answer has left, and this one leaves.
  LiveAgents* live = nullptr;
  /// On all parties or none: once they have the same result, they may agree on more, and each may add to its own.
  std::function<void(Exchange&, Result&)> settle = nullptr;

  Stopwatch started;                 ///< the time limit counts from here
  std::optional<double> time_limit;  ///< where it is known before the job has been read
  /// For a caller whose process is the run's alone, which is then held to the memory limit as a whole. If a stopped run
  /// is stuck in a step that cannot be interrupted, this is called instead of run() returning, and must end the
  /// process. Its argument returns or throws what run() would have.
  std::function<void(const std::function<Result()>&)> end_process = nullptr;
  bool plan_only = false;
  bool wants_conflict = true;  ///< if there is no solution
  /// If agents propose assignments and none is a solution, the result has the one that breaks the fewest constraints.
  bool keeps_nearest = false;
  /// Delivers this process's messages in a random order that keeps each pair's in sequence.
  std::optional<std::uint64_t> shuffle_seed;
  /// On rank 0: hears what each round of a group's proposals comes to, in order.
  std::function<void(int group, std::int64_t round, Score total)> priced = nullptr;
  /// For tests: is asked at every point where the run can be interrupted.
  std::function<Interruption()> interrupt = nullptr;
  std::function<gpu::Devices()> find_devices = gpu::find_devices;
};

/// A rank fell silent. The transport cannot be closed, so the process should end without MPI_Finalize.
struct LostPeer : RunError {
  using RunError::RunError;
};

/// Collective. An error on any rank is thrown on all. Rank 0 gets the whole result; the others get its status, its
/// costs and their own agents' values.
Result run(Transport& transport, const Caller& caller);

}  // namespace mva::core
