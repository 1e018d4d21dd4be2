#pragma once

#include "runtime/execution/inputs.hpp"
#include "runtime/execution/message_loop.hpp"

namespace mva::core {

/// The agents of all ranks, as one. Every rank calls the steps of the set-up; then rank 0 gives orders, and the others
/// serve() them.
class StageDriver {
 public:
  StageDriver(Host& host, const Groups& groups, gpu::Binding& gpus, const Warn& warn)
      : host_(host), groups_(groups), gpus_(gpus), warn_(warn) {}

  /// Makes an earlier result the first incumbent.
  void warm_start(const Decoder* decoder);
  void shrink();
  void serve();

  /// Has every agent build its table, and returns what the planner needs. Empty if the run was stopped meanwhile.
  struct Survey {
    std::vector<Outline> outlines;
    std::vector<double> memory;
  };
  std::optional<Survey> survey(TableKind kind);
  /// `order` needs neither its number, its plan, its cutoffs nor its window. Returns whether every agent finished.
  bool run(StageOrder order, const Plan& plan);
  void dismiss();

  Host& host() { return host_; }
  const Groups& groups() const { return groups_; }

 private:
  struct Order {
    enum class Kind { survey, run, dismiss };
    Kind kind = Kind::dismiss;
    StageOrder stage;
    MVA_FIELDS(kind, stage)
  };

  std::optional<Survey> take_survey(TableKind kind);
  void take_part(const StageOrder& order, const Plan& plan);
  void polish(const StageOrder& order);
  /// Brings all news to rank 0, and its decision to all ranks.
  void settle();
  void for_each_resident(bool worthwhile, const std::function<void(HostedAgent&, std::size_t)>& work);

  Host& host_;
  const Groups& groups_;
  gpu::Binding& gpus_;
  const Warn& warn_;
  int stages_ = 0;
  bool surveyed_ = false;
  double least_memory_ = 0;  // of any rank, at the last survey
};

}  // namespace mva::core
