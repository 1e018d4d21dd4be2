// The agents of a group that lives on one rank, taken as one agent. It has no interface, so any search suits it.
//
// Nothing leaves the rank. An agent gives its MVA table, which is exact below the cutoff, or else its local functions.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

class Pool {
 public:
  /// `with_tables`: there is time to fill MVA tables.
  Pool(Hosting& hosting, std::vector<const HostedAgent*> members, Cost cutoff, bool with_tables);

  int group() const { return members_.front()->group; }
  Cost constant() const { return constant_; }

  using ByPart = std::vector<std::vector<Value>>;
  /// The best solution so far, as near as the parts can tell it. Empty if there is none.
  ByPart earlier() const;
  /// Keeps each member's values in this solution.
  void share(const ByPart& values, SolutionKey key) const;

  /// For the caller to take. They share no function, so their costs add up, with constant().
  std::vector<Component> parts;

 private:
  Hosting& hosting_;
  std::vector<const HostedAgent*> members_;
  std::vector<int> firsts_;  // by member, and one more: the pool's number for its first variable
  std::vector<bool> tabled_;
  MemoryBudget::Lease lease_;
  Subproblem whole_;  // its functions go to the parts
  std::optional<Presolved> presolved_;
  std::vector<std::vector<int>> variables_;  // by part
  Cost constant_ = 0;
};

}  // namespace mva::core
