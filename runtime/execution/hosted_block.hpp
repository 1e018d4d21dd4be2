// A rank's agents in blocks; agents/agent_block.hpp says what those are for.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

class HostedBlock {
 public:
  /// The agents' tables for sampling must have been built.
  static std::deque<HostedBlock> form(Hosting& hosting);

  AgentBlock block;

  /// An index into the rank's agents.
  int representative() const { return representative_; }
  /// The members' values in the best solution, one after another. Empty if there is none.
  std::vector<Value> earlier(const Hosting& hosting, bool presolved) const;
  void share(const Hosting& hosting, SolutionKey key, std::span<const Value> values, bool presolved) const;
  /// Counts a message from each member to each of its neighbours among them, this many times.
  void count_rounds(Hosting& hosting, std::string_view type, std::int64_t rounds);
  /// Counts one to or from each member but the representative.
  void count_relays(Hosting& hosting, std::string_view type, std::int64_t rounds);

  /// The representative keeps time for all, from the latest of their clocks. Afterwards they share the work evenly.
  void begin_stage();
  void end_stage(const Hosting& hosting);

 private:
  static void count_all(Hosting& hosting, std::string_view type, std::int64_t external, std::int64_t internal);

  std::vector<HostedAgent*> members_;
  std::vector<std::pair<HostedAgent*, int>> pairs_;  // for a report: members, and other parties that they send to here
  std::int64_t rounds_ = 0;                          // these two in this stage
  std::int64_t relays_ = 0;
  int representative_ = 0;
  std::int64_t external_pairs_ = 0;
  std::int64_t internal_pairs_ = 0;
  PhaseSeconds before_;
};

/// Whether each agent is a block by itself, because the run is about their messages.
inline bool keeps_agents_apart(const Options& options) {
  return !options.trace.empty() || options.times_messages();
}

}  // namespace mva::core
