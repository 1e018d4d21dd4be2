// The named steps that a schedule is made of. Each does nothing once the run is over, so a schedule need not ask.
#pragma once

#include "runtime/options.hpp"
#include "runtime/planning/outlook.hpp"
#include "runtime/planning/pooling.hpp"
#include "runtime/planning/stages.hpp"

namespace mva::core {

struct Brief {
  const Options& options;
  int threads = 1;
  bool plan_only = false;  ///< choose, but run nothing
  Pooling pooling = Pooling::none;
};

class Steps {
 public:
  /// Empty: to the end.
  using Seconds = std::optional<double>;

  Steps(Stages& stages, const Brief& brief)
      : stages_(stages),
        options_(brief.options),
        threads_(brief.threads),
        plan_only_(brief.plan_only),
        pooling_(brief.pooling) {}

  /// Surveys the agents and plans DPOP. Null if the run was stopped. The steps below need it.
  const Outlook* look();
  /// Plans DPOP again, with as much effort as its work is worth.
  void look_closer();
  /// Chooses how search() goes, and returns its name in a result. Empty if no search fits the memory.
  std::string choose_search();
  bool has_lone_agents() const { return pooling_ == Pooling::lone_agents; }
  void decide(std::string algorithm, std::string reason);

  /// DPOP.
  void eliminate(Seconds seconds);
  /// In pools where that is allowed, else in batches, or by AFB if the MVA tables cannot be filled. With `patience`, it
  /// gives up early on a proof that would take far longer than that.
  void search(Seconds seconds, Seconds patience);
  void search_on(Seconds seconds) { search(seconds, std::nullopt); }
  /// Rounds of D-Gibbs, each more thorough than the last, for about this long, or until `patience` of them in a row
  /// gain nothing. At least one is run.
  void sample(double seconds, int patience);
  /// The same for up to this long, while there is no solution.
  void sample_for_a_solution(double seconds);
  /// Rounds, and then one that cools over all the time that is left.
  void sample_to_the_end();
  static constexpr int kAnyPatience = 24;

  /// The algorithm that the user named, to its end. It needs no look().
  void run_named();

  Seconds time_left() const;
  /// At most this long, and at most this share of the time left.
  double slice(double seconds, double share) const;
  bool proven() const { return !plan_only_ && stages_.achieved().proof; }
  bool over() const { return stages_.stopped() || choice.finished || proven(); }
  bool plan_only() const { return plan_only_; }
  std::int64_t rows_solved() const { return stages_.achieved().rows; }

  Choice choice;

 private:
  /// Returns whether the stage ended by itself.
  bool stage(std::string algorithm, const Plan& plan, TableKind table, Parameters parameters, Seconds slice);
  void plan_dpop(double effort);
  void note_forecast(const Forecast& dpop);

  Stages& stages_;
  const Options& options_;
  int threads_;
  bool plan_only_;
  Pooling pooling_;
  std::optional<Survey> survey_;
  std::unique_ptr<Plan> dpop_;
  std::optional<Outlook> outlook_;
  std::string searcher_;
  std::unique_ptr<Plan> search_;  // null for pools
  int round_ = 0;
};

}  // namespace mva::core
