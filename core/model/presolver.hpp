// Removes values before solving. An agent works on its own subproblem, and tells the others only which values of its
// interface variables are gone.
//
// - A value with no allowed tuple in some function is in no solution (arc consistency).
// - A value goes if another is at least as good whatever the other variables are (dominance). Agents may do this at the
//   same time, because the condition still holds when a neighbour's domain shrinks. Of two equal values
//   one stays, since a value goes only for one that is still there.
//
// Only dominance and symmetry.hpp may drop an optimal solution, and they always leave another. They are over before
// any table is built. All later ones take the smaller problem as the problem and keep each of its optimal solutions, or
// else hold one that is as good, so none can drop the solution that another relied on. Ending early only leaves more
// values. A warm start may use values that are gone: it is priced before, and afterwards serves only as a cost to beat.
#pragma once

#include "base/resources.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

struct Removal {
  InterfaceId variable;
  Value value = 0;
  MVA_FIELDS(variable, value)
  bool operator==(const Removal&) const = default;
};

class Presolver {
 public:
  explicit Presolver(const Subproblem& subproblem);

  /// Before work(): keeps only the first `kept` values of one of the agent's own variables.
  void restrict(int variable, int kept);
  /// Removes what it can, and returns what is new to the other agents. If stopped, it just ends early.
  std::vector<Removal> work(const Stop& stop);
  /// Takes in what all agents removed, in order of variable.
  void hear(std::span<const Removal> removed);
  /// A domain became empty: there is no solution.
  bool wiped_out() const { return wiped_out_; }
  /// The values that are left, by variable of the subproblem.
  const std::vector<std::vector<Value>>& values() const { return values_; }

 private:
  /// `gone` is in increasing order. The last value of a domain stays.
  void remove(int variable, std::span<const Value> gone);
  void revise(int function, const Stop& stop);
  void drop_dominated(int variable, const Stop& stop);
  /// The indices of the tuples that are left, with `variable` at its first value.
  std::vector<std::size_t> other_tuples(const CostTable& table, int variable) const;

  const Subproblem& subproblem_;
  std::vector<const CostTable*> functions_;
  std::vector<std::vector<int>> functions_of_;
  std::vector<std::vector<Value>> values_;
  std::vector<bool> hard_;
  std::vector<bool> to_revise_;
  std::vector<bool> to_compare_;
  std::vector<Removal> unsent_;
  bool wiped_out_ = false;
};

}  // namespace mva::core
