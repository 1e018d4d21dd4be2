// Brings the agents' parts up to date with a problem whose functions have changed, without decomposing it again.
//
// Every table of a part carries the key of the function that it comes from. A patch drops all tables with some keys,
// and adds what the problem now has under those keys. So the parts again add up to the problem, whichever way its costs
// have moved. The skeleton stays, so a function between agents can only become zero, or another on the same variables.
#pragma once

#include <set>
#include <unordered_map>

#include "model/splice.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

struct Patch {
  struct Table {
    SourceKey key = 0;
    CostTable table;  ///< in the agent's numbering
    SumShare::Factor factor;
    MVA_FIELDS(key, table, factor)
  };

  AgentId agent;
  std::vector<SourceKey> dropped = {};  ///< in increasing order
  std::vector<Table> local = {};
  std::vector<Table> shared = {};
  SumShare sums = {};  ///< its own totals, their terms, and what reads them
  MVA_FIELDS(agent, dropped, local, shared, sums)

  void apply_to(Part& part, const Skeleton& skeleton) &&;
};

struct Patches {
  std::vector<Patch> patches;   ///< by increasing agent, for those that are touched
  bool between_agents = false;  ///< a function of several has changed
};

/// For whoever has the whole problem.
class Patcher {
 public:
  /// The view must have kept its sources.
  Patcher(const TableView& view, const Decomposed& decomposed);

  /// Nothing if the problem must be decomposed again.
  std::optional<Patches> patches_for(const Problem& problem, const Edits& edits);

 private:
  class Draft;

  TableView::Budget budget_;
  SumForm sums_;
  RuleForm rules_;
  int decimals_;
  bool restricted_;
  std::vector<std::vector<int>> variables_;  // by agent: those of the problem, in its own numbering
  std::unordered_map<SourceKey, std::vector<AgentId>> holders_;
  std::unordered_set<SourceKey> fixed_;                      // of functions that no patch can take out
  std::set<std::pair<SourceKey, std::vector<int>>> shared_;  // with their variables, in increasing order
  int next_id_ = 0;                                          // of factors and totals
};

}  // namespace mva::core
