// What a run gives back.
#pragma once

#include <map>
#include <optional>

#include "agents/agent.hpp"
#include "algorithms/plan.hpp"
#include "formats/saved_result.hpp"
#include "runtime/communication/stop_reason.hpp"
#include "runtime/solutions/advice.hpp"
#include "runtime/solutions/traffic.hpp"

namespace mva::core {

struct MessageCounts {
  std::int64_t external = 0;
  std::int64_t internal = 0;
  std::int64_t control = 0;
  std::int64_t bytes = 0;
  std::map<std::string, std::int64_t> by_type;
  std::int64_t lost = 0;
  MVA_FIELDS(external, internal, control, bytes, by_type, lost)

  void add(const MessageCounts& other);
};

struct AgentRecord {
  std::string name;
  int rank = 0;
  std::string host;
  std::string device = "cpu";
  std::string local_solver;
  int variables = 0;
  int interface_variables = 0;
  double rows_solved = 0;
  std::int64_t table_hits = 0;
  PhaseSeconds seconds;
  Traffic sent;
  std::map<int, std::int64_t> sent_to;  ///< messages, by agent
  std::vector<int> neighbours;          ///< the agents that it shares a function with; rank 0 fills it in
  MVA_FIELDS(name, rank, host, device, local_solver, variables, interface_variables, rows_solved, table_hits, seconds,
             sent, sent_to)
};

/// In the file's own terms.
struct SharedTotal {
  std::string name;
  double value = 0;  ///< it means nothing without a solution
  std::optional<double> least = {};
  std::optional<double> most = {};
  std::optional<double> price = {};  ///< what one more unit would add to the objective
};

/// The best cost and bound at some time.
struct Standing {
  double seconds = 0;
  std::optional<Cost> cost;
  std::optional<Cost> bound;
  MVA_FIELDS(seconds, cost, bound)

  /// Between the two, in percent of the cost as the file counts it. There is none if that is 0 and not proven.
  std::optional<double> gap(const CostScale& scale) const;
};

/// How a solution departs from the warm start under `change_cost`, or from the last answer.
struct Changes {
  int variables = 0;
  Cost cost = 0;  ///< the standing includes it
  MVA_FIELDS(variables, cost)
};

enum class Verdict { unknown, feasible, optimal, infeasible };

struct Result {
  std::string problem;
  CostScale scale;
  Verdict status = Verdict::unknown;
  StopReason stop_reason = StopReason::running;
  Standing standing;
  std::vector<Assigned> assignment;
  std::vector<Assigned> nearest;  ///< see Caller::keeps_nearest
  Advice advice;
  bool charges_changes = false;
  Changes changes;
  std::optional<ChangesRead> changes_read;  ///< of an answer to a problem that changes
  /// Between parties that run by themselves: the number of the answer, and those who have no part in it.
  std::optional<std::pair<std::int64_t, std::vector<std::string>>> attendance;
  std::string algorithm;
  std::string reason;   ///< why that algorithm ran
  bool pooled = false;  ///< agents of one rank were taken as one
  std::string reformulation;
  std::uint64_t seed = 0;
  int ranks = 1;
  std::int64_t cycles = 0;
  std::int64_t checks = 0;  ///< see CheckCount; 0 if they were not counted
  double solve_seconds = 0;
  double simulated_seconds = 0;
  MessageCounts messages;
  std::vector<AgentRecord> agents;
  std::vector<SharedTotal> totals;
  std::vector<std::vector<AgentId>> joined_by_sums;
  std::vector<Standing> history;
  std::optional<std::pair<std::string, std::string>> forecast;  ///< for `inspect`: of what, and what it says
  SumForm sums = SumForm::none;
  RuleForm rules = RuleForm::none;
  bool is_followed = false;     ///< see Caller
  bool transport_lost = false;  ///< a rank fell silent after the result was complete; see LostPeer
  std::string unsaved;          ///< the error, if an output could not be written at the end

  /// The problem's own.
  std::optional<Cost> cost() const {
    return standing.cost ? std::optional(*standing.cost - changes.cost) : std::nullopt;
  }
  /// The solution, or else what `soften` has found.
  const std::vector<Assigned>& shown_assignment() const {
    return standing.cost || !advice.violation ? assignment : advice.violation->assignment;
  }
};

/// Rounded up to three digits, so that it never claims too much.
std::string show_gap(double percent);
std::string_view name_of(Verdict status);
std::string_view name_of(StopReason reason);
std::string to_json(const Result& result);

}  // namespace mva::core
