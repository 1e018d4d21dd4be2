// The counts and times in a result: what each rank records, and how rank 0 adds that up.
#pragma once

#include "runtime/execution/hosting.hpp"

namespace mva::core {

struct RankRecord {
  std::vector<std::pair<AgentId, AgentRecord>> agents;
  MessageCounts messages;
  double clock = 0;
  std::string unsaved;
  std::int64_t checks = 0;
  MVA_FIELDS(agents, messages, clock, unsaved, checks)
};

/// `seconds` is how long the agents have been on the rank.
RankRecord record_of(const Hosting& hosting, double seconds);
void add_records(Result& result, const std::vector<RankRecord>& ranks, const Skeleton& skeleton,
                 const std::vector<std::string>& hosts);

/// In place of the others' records, which a party does not get: what is public of each.
std::vector<RankRecord> records_for_party(RankRecord own, const Hosting& hosting);

}  // namespace mva::core
