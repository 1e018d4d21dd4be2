// An agent that lives on this rank, with what it keeps from stage to stage.
#pragma once

#include "agents/agent_memory.hpp"
#include "gpu/offloader.hpp"
#include "model/presolved.hpp"
#include "model/presolver.hpp"
#include "runtime/options.hpp"
#include "runtime/planning/stages.hpp"
#include "runtime/solutions/result.hpp"

namespace mva::core {

struct HostedAgent {
  HostedAgent(Part own, Options own_options, std::string own_name, int own_group, gpu::Binding& gpus, Resources& rank);

  /// Once presolve is over. `part` keeps the subproblem as it was given.
  const Subproblem& subproblem() const { return presolved->subproblem(); }
  MvaTable& table(TableKind kind) const { return *(kind.sampling ? sampling_table : proof_table); }

  /// Null unless its local solver is the user's own and takes rules.
  std::shared_ptr<const LocalSolver> rule_solver() const;
  /// Throws RunError if the GPU or the program that this agent was given is not there.
  void check_means();

  struct Allowance {
    double bytes;  ///< of the rank's memory
    std::function<void(std::int64_t rows)> count_rows;
  };
  /// Each of the two is built once, and keeps its rows.
  void build_table(TableKind kind, const Allowance& allowance);
  /// Of a table that is built. It is made once for each.
  const TableSummary& summary(TableKind kind, const Skeleton& skeleton, bool with_shapes);
  /// Before its part is patched, or left as it is. With `forgets`, it keeps nothing else.
  void begin_answer(bool is_touched, bool forgets);
  /// Before `presolved` is replaced. Their successors take what still holds.
  void retire_tables();
  /// For the report's graph. Among many agents, only messages to neighbours count: all pairs would fill the memory.
  void count_sent(int party, const Skeleton& skeleton, std::int64_t messages = 1);
  /// `pool` is the GPU of the rank's pools, if they used one.
  AgentRecord record(const std::optional<std::string>& pool) const;

  AgentId id;
  Part part;
  Options options;
  std::string name;
  int group;
  gpu::Offloader offloader;  ///< and with it, the resources that this agent works with
  std::optional<Presolved> presolved;
  /// How `presolved` came about, where further answers may follow.
  struct PresolveNotes {
    std::vector<std::pair<int, int>> restricted;
    std::vector<std::vector<Removal>> said = {};  ///< these two by round
    std::vector<std::vector<Removal>> heard = {};
    std::vector<std::vector<Value>> values = {};
    bool wiped_out = false;
  };
  std::optional<PresolveNotes> presolve_notes;
  std::unique_ptr<MvaTable> proof_table;
  std::unique_ptr<MvaTable> sampling_table;
  AgentMemory memory;
  double clock;
  PhaseSeconds seconds;
  Traffic sent;
  bool was_pooled = false;  ///< in a pool

 private:
  std::function<void(std::int64_t rows)> count_rows_;
  std::array<std::unique_ptr<MvaTable>, 2> retired_;  // these two by whether it samples
  std::array<std::optional<TableSummary>, 2> summaries_;
  std::map<int, std::int64_t> sent_to_;
};

/// Adds `name` to a list with + between its names, unless it is there.
void add_name(std::string& list, const std::string& name);
/// Throws the error again, as a RunError that names the agent.
[[noreturn]] void blame(const HostedAgent& agent, const std::exception& error);

}  // namespace mva::core
