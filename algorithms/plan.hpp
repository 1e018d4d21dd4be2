// What the runtime knows of a global algorithm. A plan is made once, from public knowledge, and sent to every rank,
// which then makes its agents from it.
#pragma once

#include "agents/agent_block.hpp"
#include "agents/agent_memory.hpp"
#include "agents/algorithm.hpp"
#include "agents/masks.hpp"
#include "agents/table_summary.hpp"
#include "algorithms/parameters.hpp"

namespace mva::core {

class OwnAlgorithm;
struct Presolved;

/// What the agents and ranks have told rank 0.
struct Workload {
  std::vector<TableSummary> summaries;  ///< by agent
  std::vector<double> memory;           ///< by rank: the bytes that tables may take
  int threads = 1;                      ///< the most that any rank has
  double message_seconds = 0;           ///< that a small message between two ranks takes
  double planning_effort = 4e8;         ///< the most work for finding an order of elimination
  /// By group. They take long to find, so plans share them; see common/group_tables.hpp.
  mutable std::map<int, std::vector<int>> elimination_orders = {};
  MVA_FIELDS(summaries, memory, threads, message_seconds)
};

/// An order of elimination for a group, while its problem changes. Any order is valid as long as the skeleton stays.
struct KeptOrder {
  std::vector<int> order;
  double work = 0;  ///< these two when it was found
  double planning_effort = -1;
};

struct PlanInput {
  const Skeleton& skeleton;
  const Groups& groups;
  const std::vector<int>& rank_of;  ///< by agent
  const Workload& workload;
  const Parameters& parameters;
  const Stop& stop;
  bool agents_apart = false;  ///< each is a block by itself
  bool between_parties = false;
  std::map<int, KeptOrder>* kept_orders = nullptr;  ///< by group
  const OwnAlgorithm* own_algorithm = nullptr;
};

struct AgentSetup {
  const Subproblem& subproblem;
  const Skeleton& skeleton;
  const Parameters& parameters;
  std::uint64_t key;               ///< for this agent's random numbers: from the seed and its name, never from its rank
  bool presolve;                   ///< values that a table cannot tell apart may be merged
  std::optional<double> seconds;   ///< the stage's time limit
  std::optional<double> patience;  ///< it may finish without a proof that would take many more seconds than these
  Cost cutoff;                     ///< only solutions of the agent's group that cost less are of interest
  std::span<const Value> earlier;  ///< the agent's values in the best solution so far, or none
  Resources& resources;
  Mailbox& mailbox;
  AgentMemory& memory;   ///< for a block, its representative's
  Cost lower_bound = 0;  ///< no solution of the group costs less
  /// For an algorithm in blocks. The subproblem is then the representative's, and `earlier` has all members' values.
  AgentBlock* block = nullptr;
  double row_work = 0;  ///< see MvaTable
  /// Where parties have agreed that subtotals and costs travel only in masked sums. All agents are then one group.
  Masks* masks = nullptr;
  bool between_parties = false;
  /// By total: those of an earlier answer. Any prices give a true bound, so they are only where to start.
  const std::map<int, double>* earlier_prices = nullptr;
  const OwnAlgorithm* own_algorithm = nullptr;
  const Presolved* presolved = nullptr;  ///< how `subproblem` came about

  /// For an algorithm that takes kIterations: how many to run, or 0 for until the time is up.
  std::int64_t iterations() const {
    return seconds && !parameters.has(kIterations) ? 0 : static_cast<std::int64_t>(parameters[kIterations]);
  }
};

/// What a plan expects of itself, where it can tell.
struct Forecast {
  double work = 0;  ///< nanoseconds, roughly
  double largest_table = 0;
  double largest_bytes = 0;
  double passes = 1;
  std::string refusal;  ///< why it cannot be run at all, if so
};

class Plan {
 public:
  virtual ~Plan() = default;
  virtual std::string encode() const = 0;
  virtual std::unique_ptr<Algorithm> make_agent(const AgentSetup& setup) const = 0;
  virtual Payload decode_message(wire::Reader& reader, int type, bool for_many) const = 0;

  Forecast forecast;
  double planning_effort = 0;  ///< that it was made with
};

/// An algorithm's declaration of itself.
struct AlgorithmKind {
  std::string_view name;
  bool proves;
  bool accepts_inexact_rows;  ///< `local_solver: auto` may then sample the rows that would be slow to prove
  std::span<const Parameter> parameters;
  std::unique_ptr<Plan> (*plan)(const PlanInput&);
  std::unique_ptr<Plan> (*decode_plan)(std::string_view);
  bool in_blocks = false;      ///< see agents/agent_block.hpp; it must accept inexact rows
  bool internal = false;       ///< only a schedule can choose it
  bool on_sums = false;        ///< where there are any, it works on Part::sums, with the values from before presolve
  bool unpresolved = false;    ///< it takes those values even where there are none
  bool counts_checks = false;  ///< see CheckCount
  bool bears_loss = false;     ///< see Message::lost
  bool proposes_unevenly = false;  ///< an agent's last proposal stands for those that it has not made

  bool takes(std::string_view key) const;
};

const std::vector<const AlgorithmKind*>& algorithm_kinds();
/// The name must be one of those, or that of an OwnAlgorithm.
const AlgorithmKind& algorithm_named(std::string_view name);
/// For tests and benchmarks, before any run.
void add_algorithm(const AlgorithmKind& kind);

}  // namespace mva::core
