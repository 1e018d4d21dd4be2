// The base of an algorithm that runs in blocks of agents. Reports are merged on their way up a tree of representatives,
// and the verdicts of its root, the leader, come back down.
#pragma once

#include "agents/protocol.hpp"
#include "algorithms/common/sweeps/sweep_plan.hpp"

namespace mva::core {

/// The reports of one kind that have come so far. `Report` has `merge(const Report&)`.
template <class Report>
struct Gathering {
  std::optional<Report> merged;
  int heard = 0;
};

/// For each kind of report, `Self` has a public `void decide(const Report& all)`, which is called on the leader.
template <class Self, class... Bodies>
class TreeReduction : public Protocol<Self, Bodies...> {
 protected:
  TreeReduction(const SweepPlan& sweep_plan, const AgentSetup& setup)
      : Protocol<Self, Bodies...>(setup.mailbox),
        parent_(sweep_plan.parent[setup.subproblem.agent]),
        children_(sweep_plan.children[setup.subproblem.agent]) {}

  bool leads() const { return !parent_.valid(); }
  int children() const { return count(children_); }
  bool is_parent(AgentId agent) const { return agent == parent_; }
  bool is_child(AgentId agent) const { return std::ranges::count(children_, agent) > 0; }

  /// For the block's own report, and for each child's.
  template <class Report>
  void gather(Gathering<Report>& gathering, Report report) {
    if (gathering.merged) report.merge(*gathering.merged);
    gathering.merged = std::move(report);
    if (++gathering.heard <= count(children_)) return;
    Report all = std::move(*std::exchange(gathering, {}).merged);
    leads() ? static_cast<Self&>(*this).decide(all) : this->send(parent_, std::move(all));
  }

  template <class Verdict>
  void pass_down(const Verdict& verdict) {
    if (!children_.empty()) this->send_to_all(children_, verdict);
  }

 private:
  AgentId parent_;
  std::span<const AgentId> children_;
};

}  // namespace mva::core
