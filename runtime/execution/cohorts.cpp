// Forms the cohorts, and does for all members what the runtime does for one agent.
#include "runtime/execution/cohorts.hpp"

#include "base/text.hpp"

namespace mva::core {

std::deque<HostedCohort> HostedCohort::form(Hosting& hosting) {
  const Skeleton& skeleton = hosting.skeleton;
  const std::vector<AgentId> speakers =
      speakers_of(skeleton, hosting.groups, hosting.rank_of, keeps_agents_apart(hosting.options));
  std::vector<int> index_of(speakers.size(), -1);
  for (int index = 0; index < count(hosting.agents); ++index) index_of[hosting.agents[index].id] = index;
  std::deque<HostedCohort> cohorts;
  std::vector<HostedCohort*> cohort_of(speakers.size());
  std::vector<AgentId> counted_for(speakers.size());
  for (const AgentId id : agents_in_turn(skeleton)) {
    if (index_of[id] < 0) continue;
    if (speakers[id] == id) (cohort_of[id] = &cohorts.emplace_back())->speaker_ = index_of[id];
    HostedCohort& own = *cohort_of[speakers[id]];
    HostedAgent& agent = hosting.agents[index_of[id]];
    const Subproblem& subproblem = agent.subproblem();
    own.members_.push_back(&agent);
    own.cohort.members.push_back({&subproblem, agent.sampling_table.get(), stable_hash(agent.name), &agent.part.sums});
    for (int v = subproblem.own_count; v < count(subproblem.sizes); ++v) {
      const AgentId other = skeleton.owner(subproblem.public_ids[v]);
      if (speakers[other] == speakers[id] && std::exchange(counted_for[other], id) != id)
        ++(skeleton.party_of[other] == skeleton.party_of[id] ? own.internal_pairs_ : own.external_pairs_);
    }
  }
  return cohorts;
}

std::vector<Value> HostedCohort::earlier(const Hosting& hosting) const {
  std::vector<Value> all;
  for (const HostedAgent* agent : members_) {
    const auto chosen = hosting.rank.kept.chosen_for(agent->id);
    if (!chosen) return {};
    const std::vector<Value> own = agent->reduction->approximate(*chosen);
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

void HostedCohort::share(const Hosting& hosting, SolutionKey key, std::span<const Value> values, bool shrunk) const {
  std::vector<Value> own;
  for (const HostedAgent* agent : members_) {
    own.assign(values.begin(), values.begin() + agent->subproblem().own_count);
    values = values.subspan(own.size());
    if (shrunk) agent->sampling_table->close(own);
    hosting.share(*agent, key, shrunk ? agent->reduction->restore(own) : own);
  }
}

void HostedCohort::count_rounds(Hosting& hosting, std::string_view type, std::int64_t rounds) const {
  const std::int64_t all = rounds * (external_pairs_ + internal_pairs_);
  if (all == 0) return;
  hosting.messages.external += rounds * external_pairs_;
  hosting.messages.internal += rounds * internal_pairs_;
  hosting.messages.by_type[std::string(type)] += all;
  hosting.rank.incumbents.write_news([&](News& news) { news.traffic.messages += all; });
  members_.front()->sent.messages += all;
}

void HostedCohort::begin_stage() {
  HostedAgent& speaker = *members_.front();
  for (const HostedAgent* agent : members_) speaker.clock = std::max(speaker.clock, agent->clock);
  before_ = std::exchange(speaker.seconds, {});
}

void HostedCohort::end_stage() {
  HostedAgent& speaker = *members_.front();
  const PhaseSeconds spent = std::exchange(speaker.seconds, before_);
  for (HostedAgent* agent : members_) {
    agent->clock = speaker.clock;
    agent->seconds.check += spent.check / count(members_);
    agent->seconds.local += spent.local / count(members_);
    agent->seconds.global += spent.global / count(members_);
  }
}

}  // namespace mva::core
