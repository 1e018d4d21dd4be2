// Gathers the workload and runs stages on all ranks at once: rank 0 gives the orders that its schedule asks for, and
// the others follow.
#pragma once

#include "runtime/execution/hosted_block.hpp"
#include "runtime/execution/pooled_search.hpp"
#include "runtime/parties/own_plans.hpp"

namespace mva::core {

class StageDriver final : public Stages {
 public:
  /// `exact`: every part of the run is, so a bound is a proof.
  StageDriver(Hosting& hosting, bool exact) : hosting_(hosting), rank_(hosting.rank), exact_(exact) {}

  /// On the other ranks, until rank 0 dismisses them.
  void follow_orders();
  void dismiss();

  double seconds() const override { return rank_.caller.started.seconds(); }
  bool stopped() const override { return rank_.stop.stopped() || rank_.ending.ends_all(); }
  Achieved achieved() const override;
  std::optional<Workload> workload(TableKind kind) override;
  std::unique_ptr<Plan> plan(std::string_view algorithm, const Workload& workload,
                             const Parameters& parameters) override;
  bool run(const StageRequest& request, const Plan& plan) override;
  bool run_pooled(const StageRequest& request) override;
  void explain(const Choice& choice) override;

 private:
  struct Order {
    enum class Kind { workload, run, run_pooled, dismiss };
    Kind kind = Kind::dismiss;
    StageOrder stage;
    MVA_FIELDS(kind, stage)
  };

  std::optional<Workload> gather_workload(TableKind kind);
  void take_part(const StageOrder& order, const Plan& plan);
  bool take_part_pooled(const StageOrder& order);
  StageOrder order_for(const StageRequest& request, std::string plan);

  Hosting& hosting_;
  Rank& rank_;
  bool exact_;
  OwnPlans own_plans_{hosting_};  // between parties
  std::optional<PooledSearch> pooled_;
  std::deque<HostedBlock> blocks_;
  int stages_ = 0;
  bool has_workload_ = false;
  double message_seconds_ = 0;
  double least_memory_ = 0;  // of any rank, when the workload was last gathered
};

}  // namespace mva::core
