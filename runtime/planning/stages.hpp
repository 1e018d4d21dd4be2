// All that a schedule can see and do. StageDriver does it on the ranks; tests do it with a clock of their own.
#pragma once

#include <numeric>

#include "algorithms/plan.hpp"

namespace mva::core {

/// Which MVA table a stage uses.
struct TableKind {
  bool sampling = false;        ///< its rows may be inexact
  bool beside_a_proof = false;  ///< it only looks for an incumbent, so its rows must be quick
  MVA_FIELDS(sampling, beside_a_proof)
};

/// One run of one algorithm.
struct StageRequest {
  std::string algorithm;
  TableKind table;
  Parameters parameters;
  std::uint64_t seed = 0;
  std::optional<double> seconds;        ///< that it may take
  bool cut_short = false;               ///< it ends then even if the run goes on
  std::optional<double> patience = {};  ///< see AgentSetup
  bool fills_tables = false;            ///< for pools: there is time to fill the MVA tables
  double least_seconds = 0;             ///< for pools: that they take even if their patience has run out
};

/// By all stages so far.
struct Achieved {
  bool proof = false;
  bool solution = false;    ///< for every group
  std::vector<Cost> costs;  ///< these two by group
  std::vector<Cost> bounds;
  std::int64_t rows = 0;
  double forecast = 0;     ///< the seconds that the pools still need, at best
  bool exhausted = false;  ///< it would be a proof if all rows were exact

  /// The share of the cost that the bounds leave open, above the least of every function.
  double gap() const {
    const double cost = std::accumulate(costs.begin(), costs.end(), 0.0);
    return 1 - std::accumulate(bounds.begin(), bounds.end(), 0.0) / std::max(cost, 1.0);
  }
};

/// What the result says has run.
struct Choice {
  std::string algorithm;
  std::string reason;
  std::optional<std::pair<std::string, std::string>> forecast;  ///< see Result
  bool pooled = false;
  bool finished = false;  ///< it ended by itself
};

class Stages {
 public:
  virtual ~Stages() = default;

  /// Since the run started.
  virtual double seconds() const = 0;
  virtual bool stopped() const = 0;
  virtual Achieved achieved() const = 0;

  /// Has every agent build its table. Empty if the run was stopped meanwhile.
  virtual std::optional<Workload> workload(TableKind kind) = 0;
  /// Throws Interrupted if the run is stopped meanwhile.
  virtual std::unique_ptr<Plan> plan(std::string_view algorithm, const Workload& workload,
                                     const Parameters& parameters) = 0;
  /// Returns whether every agent finished.
  virtual bool run(const StageRequest& request, const Plan& plan) = 0;
  /// The same for the agents in pools, which needs no plan.
  virtual bool run_pooled(const StageRequest& request) = 0;
  /// Tells the user, before it runs.
  virtual void explain(const Choice& choice) = 0;
};

}  // namespace mva::core
