// The MVA decomposition: what everyone knows, and what one agent knows.
#pragma once

#include "base/lists.hpp"
#include "base/resources.hpp"
#include "model/sums/share.hpp"
#include "model/table_view.hpp"

namespace mva::core {

/// How the agents hold a problem's sums. With `sums_only`, their subproblems lack them.
enum class SumForm : std::uint8_t { none, auxiliaries, sums_only };

/// How they hold its clauses and resources. With `alone`, those are in Part::sums, and the subproblems lack them. With
/// `none`, there may still be their expansions.
enum class RuleForm : std::uint8_t { none, beside_tables, alone };

/// Public knowledge.
struct Skeleton {
  std::string name;
  CostScale scale;
  std::vector<std::string> agents;
  /// The real agents. They differ from `agents` only under Decomposition, where `party_of` maps one to the other.
  std::vector<std::string> parties;
  std::vector<int> party_of;
  std::vector<Variable> variables;               ///< the interface variables, by InterfaceId
  std::vector<std::vector<InterfaceId>> scopes;  ///< of the functions between agents
  SumForm sums = SumForm::none;
  std::vector<std::vector<AgentId>> joined_by_sums = {};
  bool restricted = false;  ///< see Problem
  /// Pairs that count as neighbours though they share no function; see connect_groups().
  std::vector<std::pair<AgentId, AgentId>> links = {};
  RuleForm rules = RuleForm::none;
  MVA_FIELDS(name, scale, agents, parties, party_of, variables, scopes, sums, joined_by_sums, restricted, links, rules)

  AgentId owner(int variable) const { return variables[variable].owner; }
  /// By agent, in increasing order.
  Lists<AgentId> neighbours() const;
};

/// Sets of agents that no function or sum connects. Each is solved by itself.
struct Groups {
  explicit Groups(const Skeleton& skeleton);
  std::vector<int> of_agent;
  std::vector<std::vector<AgentId>> members;
};

/// Where an agent's terms in a sum cancel, no auxiliary variable joins it to the others, yet they are one group.
/// Algorithms keep in step through their neighbours, so this adds the links that connect each group.
void connect_groups(Skeleton& skeleton);

/// One agent's variables are numbered: its interface variables, its private ones, then those of its neighbours.
struct Subproblem {
  AgentId agent;
  int interface_count = 0;
  int own_count = 0;
  std::vector<int> sizes;
  std::vector<InterfaceId> public_ids;  ///< not valid for private variables
  std::vector<CostTable> local;
  std::vector<CostTable> shared;  ///< every agent of a function's scope has a copy
  /// What was taken off each shared function to start its costs at 0, and last off the local ones together. It is
  /// empty if all are 0, or if a split file does not say.
  std::vector<Cost> offsets = {};
  MVA_FIELDS(agent, interface_count, own_count, sizes, public_ids, local, shared, offsets)

  bool is_private(int variable) const { return variable >= interface_count && variable < own_count; }
  /// Of the agents that share a function, the first counts it.
  bool is_first_in(const CostTable& function, const Skeleton& skeleton) const;
};

/// A formula that reads only one agent's variables, with all that it was taken apart into. Both number the variables as
/// that agent does.
struct OwnFormula {
  Formula formula;
  Sums parts;
  MVA_FIELDS(formula, parts)
};

/// A subproblem with what is needed to name its solution.
struct Part {
  Subproblem subproblem;
  std::vector<Variable> variables;  ///< the agent's own
  std::vector<int> positions;       ///< of those in the whole problem
  double head_start = 0;            ///< seconds of this agent's work that a reformulation has already done
  SumShare sums = {};
  std::vector<OwnFormula> formulas = {};
  SumShare unexpanded = {};  ///< under RuleForm::beside_tables
  // These are for patches.
  std::vector<SourceKey> local_keys = {};
  std::vector<SourceKey> shared_keys = {};
  int revision = 0;         ///< counts its own
  int shared_revision = 0;  ///< counts those that have changed a function between any agents
  MVA_FIELDS(subproblem, variables, positions, head_start, sums, formulas, unexpanded, local_keys, shared_keys)

  const SumShare& with_rules(const Skeleton& skeleton) const {
    return skeleton.rules == RuleForm::alone ? sums : unexpanded;
  }
};

struct Decomposed {
  Skeleton skeleton;
  std::vector<Part> parts;
};

/// Every variable must have an owner.
Decomposed decompose(const TableView& view, const Stop& stop = Stop());

/// Gives each part the formulas that its agent can price alone, for runs in which rank 0 cannot.
void hand_out_formulas(const TableView& view, std::vector<Part>& parts);

/// Whether this agent is the one that counts a function between agents, when the first by `position` does.
bool counts(const Subproblem& subproblem, const CostTable& shared, const Skeleton& skeleton,
            std::span<const int> position);

}  // namespace mva::core
