// A party follows no plan of the leader's making, since a wrong index in one could not be told from a right one. All
// get the workload, check that, and make each plan for themselves. The leader only sends a digest to compare.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

class OwnPlans {
 public:
  explicit OwnPlans(Hosting& hosting) : hosting_(hosting) {}

  /// Throws RunError unless it fits the skeleton and this party's own tables. Each kind comes once.
  void take(TableKind kind, Workload workload, const TableSummary& own);
  /// Throws RunError unless its options allow such a stage, and its tables are built.
  void check(const StageOrder& order, bool pooled) const;
  const Plan& plan_for(const StageOrder& order);

  /// What the leader sends in place of a plan.
  static std::string describe(const Plan& plan);

 private:
  Hosting& hosting_;
  std::map<bool, Workload> workloads_;  // by whether the tables are for sampling
  std::map<std::string, std::pair<std::string, std::unique_ptr<Plan>>> plans_;  // by algorithm, as last described
};

}  // namespace mva::core
