// The agents of a group that lives on one rank, taken as one agent. It has no interface, so any search suits it.
//
// Nothing leaves the rank. An agent gives its MVA table, which is exact below the cutoff, or else its local functions.
#pragma once

#include "local_solvers/row_solver.hpp"
#include "runtime/execution/hosting.hpp"

namespace mva::core {

class Pool {
 public:
  /// `with_tables`: there is time to fill MVA tables.
  Pool(Hosting& hosting, std::vector<const HostedAgent*> members, Cost cutoff, bool with_tables);

  int group() const { return members_.front()->group; }

  /// The best solution so far, as near as presolve has left it. Empty if there is none.
  std::vector<Value> earlier() const;
  /// Keeps each member's values in this solution.
  void share(std::span<const Value> values, SolutionKey key) const;

  Component problem;  ///< for the caller to take

 private:
  Hosting& hosting_;
  std::vector<const HostedAgent*> members_;
  std::vector<int> firsts_;  // by member, and one more: the pool's number for its first variable
  std::vector<bool> tabled_;
  MemoryBudget::Lease lease_;
};

}  // namespace mva::core
