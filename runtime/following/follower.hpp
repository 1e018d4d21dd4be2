// Answers a problem again after each change: what all ways of doing that have in common, and the way for a whole
// problem.
#pragma once

#include "formats/changes/changing_problem.hpp"
#include "runtime/execution/live_agents.hpp"

namespace mva::core {

/// The count of the changes that were given, good or bad, and a digest of their text.
class ChangeCount {
 public:
  void add(std::string_view change);
  ChangesRead read() const;

 private:
  std::uint64_t count_ = 0;
  std::uint64_t digest_ = 0;
};

/// Without those that concern the whole series of answers: `output`, `warm_start`, and these.
Options options_of_an_answer(const Options& options, const std::function<bool(const Setting&)>& goes);
/// A warm start as if it had been an answer. Empty if it has no solution.
std::vector<Assigned> assignment_in(const SavedResult* plan);
/// How many of these variables have other values than in `last`.
int changed_between(std::span<const Assigned> last, std::span<const Assigned> now, std::span<const Variable> variables);
/// Writes the outputs that are left to the end of an answer. A failure goes into Result::unsaved.
void save_answer(Result& result, const Options& options);

/// All ranks have one. Only rank 0's must be opened, and only its changes count.
class Follower {
 public:
  /// `job` gives the options and the warm start. Throws InputError.
  void open(Job job, const std::function<ChangingProblem(const ReadOptions&)>& read, const Warn& warn);

  /// If it throws, the problem is as it was.
  void change(std::string_view json, Place place);
  /// Collective. Rank 0 first calls `prepare`, which may open it; an error there is thrown on all.
  Result answer(Transport& transport, Caller caller, const std::function<void()>& prepare);

 private:
  Job next_job(const Warn& warn);

  Job job_;
  std::optional<ChangingProblem> problem_;
  ChangeCount changes_;
  std::vector<Assigned> plan_;  // of the last answer that had one
  std::vector<SharedTotal> totals_;
  bool is_first_ = true;
  bool has_warned_ = false;
  LiveAgents live_;
};

}  // namespace mva::core
