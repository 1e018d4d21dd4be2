// Records a rank's agents, and merges all ranks' records into the result.
#include "runtime/execution/metrics.hpp"

#include <algorithm>

namespace mva::core {
namespace {

/// Pseudo-agents are shown as the agent that they belong to.
void add_record(AgentRecord& total, const AgentRecord& part, bool first) {
  if (part.device != "cpu") total.device = part.device;
  add_name(total.local_solver, part.local_solver);
  total.variables += part.variables;
  total.interface_variables += part.interface_variables;
  total.rows_solved += part.rows_solved;
  total.table_hits += part.table_hits;
  total.sent += part.sent;
  const PhaseSeconds& more = part.seconds;
  PhaseSeconds& sum = total.seconds;
  sum = {first ? more.wait : std::max(0.0, sum.wait - more.busy()), sum.check + more.check, sum.local + more.local,
         sum.global + more.global};
  for (const auto& [to, messages] : part.sent_to) total.sent_to[to] += messages;
}

}  // namespace

RankRecord record_of(const Hosting& hosting, double seconds) {
  RankRecord record{{}, hosting.messages, 0, "", hosting.checks};
  record.messages.control += hosting.rank.link.control_messages();
  record.agents.reserve(hosting.agents.size());
  for (const HostedAgent& agent : hosting.agents) {
    AgentRecord own = agent.record(hosting.pools.used());
    own.seconds.wait = std::max(0.0, seconds - own.seconds.busy());
    for (int v = 0; v < count(agent.part.variables); ++v) {
      if (agent.part.variables[v].is_auxiliary()) continue;
      ++own.variables;
      own.interface_variables += v < agent.part.subproblem.interface_count ? 1 : 0;
    }
    record.agents.emplace_back(agent.id, std::move(own));
    record.clock = std::max(record.clock, agent.clock);
  }
  return record;
}

std::vector<RankRecord> records_for_party(RankRecord own, const Hosting& hosting) {
  std::vector<RankRecord> records;
  for (const Decoder::Entry& entry : hosting.party->shown) {
    AgentRecord record;
    record.local_solver = record.device = "unknown";
    record.variables = record.interface_variables =
        static_cast<int>(std::ranges::count(entry.variables, false, &Variable::is_auxiliary));
    const AgentId agent(records.size());
    records.emplace_back().agents.emplace_back(agent, std::move(record));
  }
  records[hosting.agents[0].id] = std::move(own);
  return records;
}

void add_records(Result& result, const std::vector<RankRecord>& ranks, const Skeleton& skeleton,
                 const std::vector<std::string>& hosts) {
  result.agents.resize(skeleton.parties.size());
  for (const RankRecord& rank : ranks) {
    result.messages.add(rank.messages);
    result.simulated_seconds = std::max(result.simulated_seconds, rank.clock);
    result.checks = std::max(result.checks, rank.checks);
    if (!rank.unsaved.empty()) result.unsaved = rank.unsaved;
    for (const auto& [agent, record] : rank.agents) {
      AgentRecord& total = result.agents[skeleton.party_of.at(agent)];
      add_record(total, record, total.local_solver.empty());
      total.rank = static_cast<int>(&rank - ranks.data());
    }
  }
  result.joined_by_sums = skeleton.joined_by_sums;
  const auto neighbours = skeleton.neighbours();
  for (int agent = 0; agent < count(neighbours); ++agent) {
    for (const AgentId other : neighbours[agent]) {
      if (skeleton.party_of[other] != skeleton.party_of[agent])
        result.agents[skeleton.party_of[agent]].neighbours.push_back(skeleton.party_of[other]);
    }
  }
  for (int party = 0; party < count(result.agents); ++party) {
    AgentRecord& agent = result.agents[party];
    sort_unique(agent.neighbours);
    agent.name = skeleton.parties[party];
    agent.host = hosts[agent.rank];
    if (agent.local_solver.empty()) agent.local_solver = "none";
  }
}

}  // namespace mva::core
