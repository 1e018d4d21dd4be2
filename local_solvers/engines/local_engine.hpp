// The base of the engines that search tables which their rank holds: a row, a pool, or a shared problem.
// Several ranks may share such a search. They then merge their results after each step, and one that is early goes on
// searching until all have come.
#pragma once

#include "local_solvers/shifted_costs.hpp"
#include "local_solvers/soft/soft_search.hpp"
#include "portfolio/engine.hpp"
#include "search/tuner.hpp"

namespace mva::core::engines {

/// The ranks that share a search. Each holds the whole problem.
struct Team {
  int rank = 0;
  int ranks = 1;
  double message_seconds = 0;
  // These two are needed only with several.
  /// Returns once all have called it. Until then it calls `meanwhile`, which returns whether it had anything to do.
  std::function<void(const std::function<bool()>& meanwhile)> meet = nullptr;
  /// Gives every rank's bytes, by rank.
  std::function<std::vector<std::string>(std::string own)> exchange = nullptr;
};

/// One of the parts into which the search after a prefix is cut.
struct BatchShare {
  int prefix = 0;
  int part = 0;
  int parts = 1;
  MVA_FIELDS(prefix, part, parts)
};

/// What rank 0 has the search in batches do next.
struct BatchDecision {
  search::Action action;
  int share_depth = 0;
  std::vector<BatchShare> shares = {};  ///< of a search; the largest last
  MVA_FIELDS(action, share_depth, shares)
};

using ProbedPrefixes = std::vector<std::pair<int, search::Findings>>;

struct BatchReport {
  std::optional<BatchDecision> decision;
  bool has_sent_beam = false;
  std::optional<search::Findings> findings;
  int share_depth = 0;
  bool exhausted = false;                       ///< a beam was the whole search
  bool is_busy = false;                         ///< with a share
  std::vector<int> shares;                      ///< that it has not begun, and hands in
  std::optional<ProbedPrefixes> open_prefixes;  ///< once it has probed all of its own
  MVA_FIELDS(decision, has_sent_beam, findings, share_depth, exhausted, is_busy, shares, open_prefixes)
};

/// What a rank tells the others after a step.
struct Report {
  bool stopped = false;
  bool solved = false;
  bool done = false;  ///< the engine has no more to give, and gets no more time if rank 0 says so
  double seconds = 0;
  Cost cost = kForbidden;
  std::vector<Value> values;
  Cost bound = 0;                 ///< on the rank's part, by this engine alone
  double forecast = kNoForecast;  ///< these two as in Engine; rank 0's hold for all
  double least_step = 0;
  std::vector<Branch> branches;
  bool restarts = false;
  bool gained = false;
  BatchReport batch;
  MVA_FIELDS(stopped, solved, done, seconds, cost, values, bound, forecast, least_step, branches, restarts, gained,
             batch)
};

struct Settings {
  int threads = 1;
  double bytes = 1e9;
  bool presolve = true;
  double horizon = kNoForecast;  ///< the seconds that there are in all
  double head_start = 0;         ///< more seconds of it for the first engine
  bool first_only = false;       ///< that engine runs alone
  Team team = {};
};

/// What the engines of one portfolio share.
struct Setup : Settings {
  Component problem;  ///< it has no boundary
  Incumbent incumbent;
  Resources& resources;
  /// The last values that it was given, if they break no hard constraint. They may be past the cutoff.
  std::vector<Value> offered = {};
  std::shared_ptr<const ShiftedProblem> shifted = nullptr;  ///< the best so far; each rank has its own
};

class LocalEngine : public Engine {
 public:
  static constexpr double kLongestStep = 0.05;
  /// Whoever steps it gets to report, and to serve others, this often. Ranks lose some time at each meeting.
  static double longest_step(const Team& team) {
    return std::max(team.ranks > 1 ? 4 * kLongestStep : kLongestStep, 20 * team.message_seconds);
  }
  static constexpr double kShareOfHopeless = 0.015;

  /// What a rank's bound is about.
  enum class Scope { own_part, whole };

  LocalEngine(Setup& setup, Scope scope) : setup_(setup), scope_(scope) {}
  /// All ranks of the team call it together, and all are interrupted if one is.
  StepResult step(double seconds) final;
  /// By how its time to a proof compares with the best. Where no proof is near, the best bound gets time to rise.
  double share(const PortfolioState& state) const override;
  /// Without a forecast of its own: a bound grows about as the logarithm of the time.
  double time_to_proof(const PortfolioState& state) const override;

 protected:
  /// 0 if some engine's proof is about to end, and from 1 if all are far off.
  static double distance_to_proof(const PortfolioState& state);
  bool has_best_rising_bound(const PortfolioState& state) const;
  /// For an engine whose first step takes about so many seconds for each variable and function, whatever it is given.
  void wait_for_credit(double for_variable, double for_function) {
    constexpr double kAdvance = 2e-3;
    least_step = for_variable * count(setup_.problem.sizes) + for_function * count(setup_.problem.functions) - kAdvance;
  }
  /// For about this long. If it is interrupted, it can go on at its next step.
  virtual void work(double seconds) = 0;
  /// A moment more, while another rank is still at its step. Returns false if there is nothing short to do.
  virtual bool work_meanwhile() { return false; }
  virtual void write(Report& report) = 0;
  /// `all` is by rank, and the same on all.
  virtual void hear(std::vector<Report>& /*all*/, const StepResult& /*merged*/) {}

  Setup& setup_;
  // These are the same on all ranks.
  double seconds_ = 0;
  Cost bound_ = 0;
  bool done_ = false;

 private:
  /// At about a quarter of its time so far, with that time. It must have had a bound above 0.
  std::pair<double, Cost> earlier_bound() const;

  Scope scope_;
  std::vector<std::pair<double, Cost>> bounds_;  // at times that grow by a fifth
};

}  // namespace mva::core::engines
