// A round's way from proposals to values, sums, a verdict and a solution on rank 0.
#include "runtime/solutions/pricer.hpp"

#include <algorithm>
#include <set>

#include "agents/inspector.hpp"
#include "base/thresholds.hpp"

namespace mva::core {

Pricer::Pricer(Hosting& hosting, const StageOrder& order, Send send)
    : hosting_(hosting), order_(order), send_(std::move(send)) {}

Pricer::Round& Pricer::PartialPrice::at(std::int64_t round) {
  if (round < first) wire::damaged("it is about a round that is over");
  log.resize(std::max<std::size_t>(log.size(), round - first + 1));
  return log[round - first];
}

/// At the first use, so that algorithms that never propose pay nothing.
void Pricer::prepare() {
  if (std::exchange(prepared_, true)) return;
  const std::size_t variables = hosting_.skeleton.variables.size();
  counters_.resize(variables);
  listeners_.resize(variables);
  priced_values_.resize(variables);
  judged_values_.resize(variables);
  proposers_.resize(hosting_.agents.size());
  parts_.resize(hosting_.groups.members.size());
  for (int agent = 0; agent < count(hosting_.agents); ++agent) {
    std::unique_ptr<PartialPrice>& part = parts_[hosting_.agents[agent].group];
    if (!part) part = std::make_unique<PartialPrice>();
    part->agents.push_back(agent);
  }
  const Tree& tree = hosting_.rank.channel.upward();
  for (int group = 0; group < count(parts_); ++group) {
    if (parts_[group]) prepare_part(*parts_[group]);
    std::set<int> ranks;
    for (const AgentId member : hosting_.groups.members[group]) {
      const int rank = hosting_.rank_of[member];
      if (!tree.own.holds(rank)) continue;
      ranks.insert(rank == tree.own.rank ? rank
                                         : std::ranges::upper_bound(tree.children, rank, {}, &Subtree::end)->rank);
    }
    Tally& tally = tallies_.emplace_back();
    tally.ranks.assign(ranks.begin(), ranks.end());
    const bool takes_any = order_.cutoffs[group] >= kForbidden && hosting_.rank.caller.keeps_nearest;
    tally.best_total = takes_any ? Score{INT64_MAX, 0} : Score{0, order_.cutoffs[group]};
  }
  if (hosting_.rank.channel.leads())
    hosting_.rank.saver.recorder.begin_rounds(order_.number, hosting_.groups, order_.cutoffs);
}

/// The first agent of a shared function counts it.
void Pricer::prepare_part(PartialPrice& part) {
  const int here = hosting_.rank.channel.rank_info().rank;
  const auto add_once = [](std::vector<int>& list, int item) {
    if (std::find(list.rbegin(), list.rend(), item) == list.rend()) list.push_back(item);
  };
  std::set<int> senders;
  for (const int agent : part.agents) {
    const Subproblem& own = hosting_.agents[agent].subproblem();
    for (const CostTable& function : own.shared) {
      AgentId counter = own.agent;
      for (const int v : function.scope) counter = std::min(counter, hosting_.skeleton.owner(own.public_ids[v]));
      if (counter == own.agent) proposers_[agent].counted.push_back(&function);
      for (const int v : function.scope) {
        const InterfaceId id = own.public_ids[v];
        if (counter == own.agent) {
          if (counters_[id].empty() || counters_[id].back() != agent) counters_[id].push_back(agent);
          senders.insert(hosting_.rank_of[hosting_.skeleton.owner(id)]);
        } else if (v < own.own_count && hosting_.rank_of[counter] != here) {
          add_once(listeners_[id], hosting_.rank_of[counter]);
          add_once(part.listeners, hosting_.rank_of[counter]);
        }
      }
    }
  }
  senders.erase(here);
  part.senders = count(senders);
}

void Pricer::propose(int agent, std::span<const Value> interface, std::int64_t checks) {
  prepare();
  Proposer& proposer = proposers_[agent];
  const HostedAgent& hosted = hosting_.agents[agent];
  const Subproblem& own = hosted.subproblem();
  interface = interface.first(own.interface_count);
  PartialPrice& part = *parts_[hosted.group];
  const bool first = proposer.proposals == 0;
  if (first || !std::equal(interface.begin(), interface.end(), proposer.last.begin())) {
    Score local;
    hosted.table(order_.table).score(interface, {&local, 1});
    Round& round = part.at(proposer.proposals);
    round.change.total += local - std::exchange(proposer.local, local);
    for (int v = 0; v < own.interface_count; ++v) {
      if (first || interface[v] != proposer.last[v]) round.own.push_back({own.public_ids[v], interface[v]});
    }
    proposer.last.assign(interface.begin(), interface.end());
  }
  Round& round = part.at(proposer.proposals++);
  round.change.add(
      {{}, hosted.sent - std::exchange(proposer.sent, hosted.sent), hosted.clock, !round.own.empty(), checks});
  if (++round.proposals == count(part.agents)) advance(hosted.group);
}

void Pricer::even_out() {
  prepare();
  std::vector<std::int64_t> most(parts_.size());
  for (std::size_t agent = 0; agent < proposers_.size(); ++agent) {
    std::int64_t& own = most[hosting_.agents[agent].group];
    own = std::max(own, proposers_[agent].proposals);
  }
  for (const std::vector<std::int64_t>& theirs : hosting_.rank.collectives.gather(most)) {
    for (std::size_t group = 0; group < most.size(); ++group) most[group] = std::max(most[group], theirs.at(group));
  }
  most = hosting_.rank.collectives.broadcast(std::move(most));
  for (int agent = 0; agent < count(proposers_); ++agent) {
    const Proposer& proposer = proposers_[agent];
    while (proposer.proposals > 0 && proposer.proposals < most[hosting_.agents[agent].group])
      propose(agent, proposer.last, 0);
  }
}

void Pricer::advance(int group) {
  PartialPrice& part = *parts_[group];
  for (; part.at(part.told).proposals == count(part.agents); ++part.told) {
    for (const int rank : part.listeners) {
      Note note{Note::Kind::values, group, part.told};
      for (const Binding& binding : part.at(part.told).own) {
        const std::vector<int>& ranks = listeners_[binding.variable];
        if (std::find(ranks.begin(), ranks.end(), rank) != ranks.end()) note.values.push_back(binding);
      }
      post(rank, note);
    }
  }
  for (; part.priced < part.told && part.at(part.priced).ranks_heard == part.senders; ++part.priced) {
    price(part, part.at(part.priced));
    add_up({Note::Kind::sum, group, part.priced, {}, part.sum});
  }
}

void Pricer::price(PartialPrice& part, const Round& round) {
  for (const auto* changes : {&round.own, &round.foreign}) {
    for (const auto& [variable, value] : *changes) {
      priced_values_.at(variable) = value;
      for (const int agent : counters_[variable]) {
        if (!std::exchange(proposers_[agent].stale, true)) stale_.push_back(agent);
      }
    }
  }
  part.sum.moved = false;
  part.sum.add(round.change);
  for (const int agent : stale_) {
    Proposer& proposer = proposers_[agent];
    const std::vector<InterfaceId>& ids = hosting_.agents[agent].subproblem().public_ids;
    Score shared;
    for (const CostTable* function : proposer.counted) {
      std::size_t at = 0;
      for (int i = 0; i < function->arity(); ++i)
        at = at * function->sizes[i] + priced_values_[ids[function->scope[i]]];
      shared += Score::of(function->costs.at(at));
    }
    part.sum.total += shared - std::exchange(proposer.shared, shared);
    proposer.stale = false;
  }
  stale_.clear();
}

void Pricer::take(std::string_view note) {
  prepare();
  const auto heard = wire::decode<Note>(note);
  if (hosting_.party != nullptr) inspect(heard);
  take(heard);
}

/// Each rank tells of its rounds in order, so none is further ahead than the next.
void Pricer::inspect(const Note& note) const {
  const Inspector inspector(hosting_.skeleton, hosting_.sizes, hosting_.groups.of_agent);
  inspector(note.values), inspector(note.sum), inspector(note.round);
  wire::expect(note.kind <= Note::Kind::verdict && note.group >= 0 && note.group < count(tallies_));
  const Tally& tally = tallies_[note.group];
  const PartialPrice* part = parts_[note.group].get();
  if (note.kind == Note::Kind::sum)
    wire::expect(note.round >= tally.summed && note.round <= tally.summed + count(tally.sums));
  if (note.kind == Note::Kind::values) wire::expect(part != nullptr && note.round <= part->first + count(part->log));
}

void Pricer::take(const Note& note) {
  if (note.kind == Note::Kind::sum) return add_up(note);
  if (note.kind == Note::Kind::verdict) return spread(note);
  if (!parts_.at(note.group)) wire::damaged("it is about agents of another rank");
  Round& round = parts_[note.group]->at(note.round);
  round.foreign.insert(round.foreign.end(), note.values.begin(), note.values.end());
  ++round.ranks_heard;
  advance(note.group);
}

void Pricer::add_up(const Note& note) {
  Tally& tally = tallies_.at(note.group);
  const auto ahead = static_cast<std::size_t>(note.round - tally.summed);
  tally.sums.resize(std::max(tally.sums.size(), ahead + 1));
  ++tally.sums[ahead].first;
  tally.sums[ahead].second.add(note.sum);
  for (; !tally.sums.empty() && tally.sums.front().first == count(tally.ranks); tally.sums.pop_front()) {
    if (const int parent = hosting_.rank.channel.upward().parent; parent >= 0) {
      post(parent, {Note::Kind::sum, note.group, tally.summed++, {}, tally.sums.front().second});
      continue;
    }
    const Score total = tally.sums.front().second.total;
    hosting_.rank.saver.recorder.note_round(note.group, tally.summed, tally.sums.front().second);
    if (const auto& priced = hosting_.rank.caller.priced) priced(note.group, tally.summed, total);
    if (total < tally.best_total) {
      tally.best_total = total;
      tally.best = tally.summed;
    }
    if (tally.summed++ == tally.judged) unjudged_.push_back(note.group);
  }
}

void Pricer::judge(bool now) {
  if (unjudged_.empty() || (!now && since_verdicts_.seconds() < verdict_interval_)) return;
  since_verdicts_.lap();
  for (const int group : std::exchange(unjudged_, {})) {
    Tally& tally = tallies_[group];
    const Note verdict{Note::Kind::verdict, group, tally.judged = tally.summed, {}, {}, std::exchange(tally.best, -1)};
    if (verdict.best >= 0) {
      hosting_.rank.incumbents.write_update([&](Update& update) {
        update.prices.push_back({group, {order_.number, verdict.best}, tally.best_total.exact()});
      });
    }
    spread(verdict);
  }
  // Publishing a solution takes as long as several rounds, and must stay a small part of the time.
  verdict_interval_ = std::max(thresholds.verdict_seconds, 10 * since_verdicts_.lap());
}

void Pricer::spread(const Note& verdict) {
  for (const int rank : tallies_.at(verdict.group).ranks)
    rank == hosting_.rank.channel.rank_info().rank ? follow(verdict) : post(rank, verdict);
}

void Pricer::follow(const Note& verdict) {
  PartialPrice& part = *parts_[verdict.group];
  for (; part.first < std::min(verdict.round, part.priced); ++part.first, part.log.pop_front()) {
    for (const auto& [variable, value] : part.log.front().own) judged_values_[variable] = value;
    if (part.first == verdict.best) publish(part, part.first);
  }
}

void Pricer::publish(const PartialPrice& part, std::int64_t round) {
  std::vector<Value> interface;
  try {
    for (const int index : part.agents) {
      const HostedAgent& agent = hosting_.agents[index];
      const Subproblem& own = agent.subproblem();
      interface.clear();
      for (int v = 0; v < own.interface_count; ++v) interface.push_back(judged_values_[own.public_ids[v]]);
      hosting_.share_row(agent, order_, round, interface);
    }
  } catch (const Interrupted&) {
    // A row was evicted and there is no time to solve it again; the solution before stands.
  }
}

}  // namespace mva::core
