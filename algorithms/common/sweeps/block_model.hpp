// A block's variables and functions as one flat network, and the way from its values to the members' and back.
#pragma once

#include <deque>

#include "algorithms/common/sweeps/sweep_plan.hpp"
#include "moves/flat_network.hpp"

namespace mva::core {

/// The flat network has the members' interface variables by step, then their private ones, then those of other blocks.
/// A private variable is left out where its agent's MVA table stands in for it.
class BlockModel {
 public:
  /// It is made once, and kept by the block.
  static const BlockModel& of(const SweepPlan& sweep_plan, const AgentSetup& setup);
  BlockModel(const SweepPlan& sweep_plan, const AgentSetup& setup);

  moves::FlatNetwork network;
  int interface_count = 0;
  std::vector<InterfaceId> ids;  ///< by variable; not valid for a private one
  std::vector<int> member_of;    ///< by own variable
  std::vector<int> steps;        ///< by own interface variable
  std::vector<int> scope_ids;    ///< by function: its place in the skeleton, or -1

  /// -1 if the flat network does not have it.
  int variable_for(InterfaceId id) const { return numbers_.find(id); }
  /// The members' values one after another, as Mailbox::keep takes them.
  std::vector<Value> members_values(std::span<const Value> values) const;
  /// The other way, into one chain.
  void load(std::span<const Value> members, moves::Pack& pack, int lane) const;

 private:
  int add_variable(int size, InterfaceId id);
  void number_own_variables(const SweepPlan& sweep_plan, const AgentSetup& setup, std::span<const int> firsts);
  int add_function(const CostTable& table, std::span<const Substitution> by, int scope_id, bool counted);

  Numbering numbers_;
  std::vector<int> variable_at_;  // by value of a member; -1 if it is left out
  std::map<int, std::vector<Value>>
      of_copy_;                      // by variable with equivalents: its value for each of its canonical variable's
  std::deque<CostTable> rewritten_;  // for bijections
  MemoryBudget::Lease lease_;
};

}  // namespace mva::core
