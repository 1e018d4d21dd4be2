// What the runtime needs to know about a global algorithm. A plan is made once, from public knowledge, and sent to
// every rank, which then makes its agents from it.
#pragma once

#include "agents/algorithm.hpp"
#include "agents/outline.hpp"

namespace mva::core {

struct PlanInput {
  const Skeleton& skeleton;
  const Groups& groups;
  const std::vector<Outline>& outlines;  ///< by agent
  const std::vector<int>& rank_of;       ///< by agent
  const std::vector<double>& memory;     ///< by rank: the bytes that tables may take
  const Stop& stop;
  /// By group: a good order in which to eliminate its agents, for a plan that will look ahead.
  std::vector<std::vector<AgentId>> orders = {};
};

struct AlgorithmSettings {
  std::uint64_t seed = 0;
  std::int64_t iterations = 0;  ///< 0: until the stage's time is up
  Annealing annealing;
  bool shrink = true;
  double lookahead = 0;  ///< entries that an AFB agent may sum for each of its variables
  MVA_FIELDS(seed, iterations, annealing, shrink, lookahead)
};

struct AgentSetup {
  const Subproblem& subproblem;
  const Skeleton& skeleton;
  const AlgorithmSettings& settings;
  Cost cutoff;                     ///< only solutions of the agent's group that cost less are of interest
  std::span<const Value> earlier;  ///< the agent's values in the best solution so far, or none
  Resources& resources;
};

/// What a plan expects of itself, where it can tell.
struct Forecast {
  double work = 0;  ///< nanoseconds, roughly
  double largest_table = 0;
  double largest_bytes = 0;
  double passes = 1;
  std::vector<double> tables;                ///< the entries of each, in one pass
  std::vector<std::vector<AgentId>> orders;  ///< see PlanInput
  std::string refusal;                       ///< why it cannot be run at all, if so
};

class Plan {
 public:
  virtual ~Plan() = default;
  virtual std::string encode() const = 0;
  virtual std::unique_ptr<Algorithm> make_agent(const AgentSetup& setup) const = 0;
  virtual PayloadPtr decode_message(std::string_view bytes) const = 0;

  Forecast forecast;
};

struct AlgorithmKind {
  std::string_view name;
  bool samples;  ///< it proves nothing, so `auto` may give it inexact rows
  std::unique_ptr<Plan> (*plan)(const PlanInput&);
  std::unique_ptr<Plan> (*decode_plan)(std::string_view);
};

std::span<const AlgorithmKind* const> algorithm_kinds();
/// The name must be one of those.
const AlgorithmKind& algorithm_named(std::string_view name);

}  // namespace mva::core
