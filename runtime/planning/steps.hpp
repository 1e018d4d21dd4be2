// The named steps that a schedule is made of. Each does nothing once the run is over, so a schedule need not ask.
#pragma once

#include "base/thresholds.hpp"
#include "runtime/options.hpp"
#include "runtime/planning/pooling.hpp"
#include "runtime/planning/stages.hpp"
#include "runtime/planning/work_estimate.hpp"

namespace mva::core {

struct ScheduleInput {
  const Options& options;
  int threads = 1;
  bool plan_only = false;  ///< choose, but run nothing
  Pooling pooling = Pooling::none;
  double variables = 0;
  bool exact_rows = true;  ///< all local solvers are exact
  SumForm sums = SumForm::none;
  RuleForm rules = RuleForm::none;
  bool sums_are_clauses = false;  ///< each total says only whether any of its terms is there
};

inline constexpr auto kAboutPrices = "the problem has sums, whose totals can be priced";
inline constexpr auto kAboutRules = "the problem has clauses, resources or a makespan, which stay as they are";

class Steps {
 public:
  /// Empty: to the end.
  using Seconds = std::optional<double>;

  Steps(Stages& stages, const ScheduleInput& input)
      : stages_(stages),
        options_(input.options),
        threads_(input.threads),
        plan_only_(input.plan_only),
        pooling_(input.pooling),
        exact_rows_(input.exact_rows),
        sums_(input.sums),
        rules_(input.rules) {}

  /// Gathers the workload and plans DPOP. Null if the run was stopped. The steps below need it.
  const WorkEstimate* look();
  /// Plans DPOP again, with as much effort as its work is worth.
  void look_closer();
  /// Chooses how search() goes, and returns its name in a result. Empty if no search fits the memory.
  std::string choose_search();
  bool has_lone_agents() const { return pooling_ == Pooling::lone_agents; }
  bool has_pools() const { return pooling_ != Pooling::none; }
  void decide(std::string algorithm, std::string reason);

  /// DPOP.
  void eliminate(Seconds seconds);

  /// How a step of a proof went, if it did not end the run.
  struct Attempt {
    bool resumes = false;  ///< the next goes on from here
    bool hopeless = false;
  };
  /// In pools where that is allowed, else in batches, or by AFB if the MVA tables cannot be filled. It takes more than
  /// `least` seconds only while it forecasts an end within twice its `patience`, and never more than `most`.
  Attempt search(double least, double patience, Seconds most);
  /// These two take a step of about this length. A search goes on if it can end in the time that there is.
  Attempt search_on(double seconds);
  Attempt eliminate_on(double seconds);

  // Each for about this long.
  /// One cooling of `anneal`.
  void cool(double seconds) { locally("anneal", seconds); }
  /// Large moves of `lns` from the best solution. They know no sums.
  void refine(double seconds) { locally("lns", seconds); }
  /// A search that bounds the totals themselves. It ends early or late by how far it is
  /// from an end.
  void search_sums(double seconds);
  /// A turn of `prices`, which goes on from the last.
  void price(double seconds);
  /// Turns of `prices` alone, for as long as each narrows the gap.
  void price_first(double variables);
  void forgo_prices() { can_price_ = false; }
  bool can_price() const { return can_price_; }
  bool has_priced() const { return !priced_.bounds.empty(); }
  /// Prices found the best solution, or their bound is close to it.
  bool prices_lead() const;
  /// A turn of the engines for schedules, which goes on from the last.
  void schedule(double seconds);
  /// Turns of those alone: to the end, or while they gain if the problem is in tables too.
  void schedule_first();
  bool has_rules() const { return rules_ != RuleForm::none; }
  /// Those engines found the best solution.
  bool schedules_lead() const { return has_rules() && achieved().solution && achieved().costs == scheduled_.costs; }
  /// Returns whether more time might raise it further.
  bool raise_bound(Seconds seconds);

  /// The algorithm that the user named, to its end. It needs no look().
  void run_named();

  double seconds() const { return stages_.seconds(); }
  Achieved achieved() const { return stages_.achieved(); }
  Seconds time_left() const;
  /// At most this long, and at most this share of the time left.
  double slice(double seconds, double share) const;
  bool proven() const { return !plan_only_ && stages_.achieved().proof; }
  bool over() const { return stages_.stopped() || choice.finished || proven(); }
  bool has_sums() const { return sums_ != SumForm::none; }
  bool has_bound() const { return exact_rows_; }
  bool plan_only() const { return plan_only_; }

  Choice choice;

 private:
  /// Returns whether the stage ended by itself.
  bool stage(std::string algorithm, const Plan& plan, TableKind table, Seconds slice);
  TableKind sampling_table() const { return {true, options_.algorithm == "auto"}; }
  /// Gathers it if need be. False once the run is over.
  bool has_sampling_workload();
  /// A stage of an algorithm that runs in blocks, which keeps to its time by itself.
  /// It is cut short at `most` only with `cut_short`. Returns whether it ended by itself.
  bool locally(const std::string& algorithm, Seconds seconds, Seconds most = std::nullopt, bool cut_short = false);
  void plan_dpop(double effort);
  void note_forecast(const Forecast& dpop);

  Stages& stages_;
  const Options& options_;
  int threads_;
  bool plan_only_;
  Pooling pooling_;
  bool exact_rows_;
  SumForm sums_;
  RuleForm rules_;
  Achieved scheduled_;  // the last costs and bounds that the engines for schedules improved
  std::optional<Workload> workload_;
  std::unique_ptr<Plan> dpop_;
  std::optional<WorkEstimate> estimate_;
  std::string searcher_;
  std::unique_ptr<Plan> search_;  // null for pools
  std::optional<Workload> sampling_workload_;
  std::map<std::string, std::unique_ptr<Plan>> local_plans_;
  std::uint64_t local_stages_ = 0;
  bool can_price_ = sums_ != SumForm::none && thresholds.pricing_seconds > 0;
  Achieved priced_;  // the last costs and bounds that prices improved
};

}  // namespace mva::core
