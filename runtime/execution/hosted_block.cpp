// Forms the blocks, and does for all members what the runtime does for one agent.
#include "runtime/execution/hosted_block.hpp"

#include "base/text.hpp"

namespace mva::core {

std::deque<HostedBlock> HostedBlock::form(Hosting& hosting) {
  const Skeleton& skeleton = hosting.skeleton;
  const std::vector<AgentId> representatives =
      representatives_of(skeleton, hosting.groups, hosting.rank_of, keeps_agents_apart(hosting.options));
  std::vector<int> index_of(representatives.size(), -1);
  for (int index = 0; index < count(hosting.agents); ++index) index_of[hosting.agents[index].id] = index;
  std::deque<HostedBlock> blocks;
  std::vector<HostedBlock*> block_of(representatives.size());
  std::vector<AgentId> counted_for(representatives.size());
  for (const AgentId id : agents_in_turn(skeleton)) {
    if (index_of[id] < 0) continue;
    if (representatives[id] == id) (block_of[id] = &blocks.emplace_back())->representative_ = index_of[id];
    HostedBlock& own = *block_of[representatives[id]];
    HostedAgent& agent = hosting.agents[index_of[id]];
    const Subproblem& subproblem = agent.subproblem();
    own.members_.push_back(&agent);
    own.block.members.push_back({&subproblem, agent.sampling_table.get(), stable_hash(agent.name), &agent.part,
                                 agent.rule_solver(), agent.options.local_solver});
    for (int v = subproblem.own_count; v < count(subproblem.sizes); ++v) {
      const AgentId other = skeleton.owner(subproblem.public_ids[v]);
      if (representatives[other] != representatives[id] || std::exchange(counted_for[other], id) == id) continue;
      const bool internal = skeleton.party_of[other] == skeleton.party_of[id];
      ++(internal ? own.internal_pairs_ : own.external_pairs_);
      if (!internal && !hosting.options.report.empty()) own.pairs_.emplace_back(&agent, skeleton.party_of[other]);
    }
  }
  return blocks;
}

std::vector<Value> HostedBlock::earlier(const Hosting& hosting, bool presolved) const {
  std::vector<Value> all;
  for (const HostedAgent* agent : members_) {
    const auto chosen = hosting.rank.kept.chosen_for(agent->id);
    if (!chosen) return {};
    const std::vector<Value> own = presolved ? agent->presolved->approximate(*chosen) : *chosen;
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

void HostedBlock::share(const Hosting& hosting, SolutionKey key, std::span<const Value> values, bool presolved) const {
  std::vector<Value> own;
  for (const HostedAgent* agent : members_) {
    own.assign(values.begin(), values.begin() + agent->subproblem().own_count);
    values = values.subspan(own.size());
    if (presolved) agent->sampling_table->close(own);
    hosting.share(*agent, key, presolved ? agent->presolved->restore(own) : own);
  }
}

void HostedBlock::count_all(Hosting& hosting, std::string_view type, std::int64_t external, std::int64_t internal) {
  if (external + internal == 0) return;
  hosting.messages.external += external;
  hosting.messages.internal += internal;
  hosting.messages.by_type[std::string(type)] += external + internal;
  hosting.rank.incumbents.write_update([&](Update& update) { update.traffic.messages += external + internal; });
}

void HostedBlock::count_rounds(Hosting& hosting, std::string_view type, std::int64_t rounds) {
  count_all(hosting, type, rounds * external_pairs_, rounds * internal_pairs_);
  members_.front()->sent.messages += rounds * (external_pairs_ + internal_pairs_);
  rounds_ += rounds;
}

void HostedBlock::count_relays(Hosting& hosting, std::string_view type, std::int64_t rounds) {
  const std::vector<int>& party_of = hosting.skeleton.party_of;
  const int internal =
      count(hosting.skeleton.agents) == count(hosting.skeleton.parties)
          ? 0
          : static_cast<int>(std::ranges::count(members_, party_of[members_[0]->id],
                                                [&](const HostedAgent* agent) { return party_of[agent->id]; })) -
                1;
  count_all(hosting, type, rounds * (count(members_) - 1 - internal), rounds * internal);
  relays_ += rounds;
}

void HostedBlock::begin_stage() {
  HostedAgent& representative = *members_.front();
  for (const HostedAgent* agent : members_) representative.clock = std::max(representative.clock, agent->clock);
  before_ = std::exchange(representative.seconds, {});
}

void HostedBlock::end_stage(const Hosting& hosting) {
  for (const auto& [agent, party] : pairs_) agent->count_sent(party, hosting.skeleton, rounds_);
  const std::int64_t relayed = relays_ * (count(members_) - 1);
  for (int at = 0; at < count(members_); ++at) members_[at]->sent.messages += (relayed + at) / count(members_);
  rounds_ = relays_ = 0;
  HostedAgent& representative = *members_.front();
  const PhaseSeconds spent = std::exchange(representative.seconds, before_);
  for (HostedAgent* agent : members_) {
    agent->clock = representative.clock;
    agent->seconds.check += spent.check / count(members_);
    agent->seconds.local += spent.local / count(members_);
    agent->seconds.global += spent.global / count(members_);
  }
}

}  // namespace mva::core
