// Sends updates, records them, and spreads decisions.
#include "runtime/solutions/incumbents.hpp"

#include <cmath>
#include "base/thresholds.hpp"

namespace mva::core {

Incumbents::Incumbents(ControlChannel& channel, KeptValues& kept) : channel_(channel), kept_(kept) {
  channel.listen<Update>(Topic::update, [this](Update update) {
    if (channel_.is_between_parties()) inspect(update);
    if (channel_.leads()) return record(std::move(update));
    write_update([&](Update& own) { own.merge(std::move(update)); });
  });
  channel.listen<Decision>(Topic::decision, [this](const Decision& decision) { follow(decision); });
}

void Incumbents::open_for_party(std::shared_ptr<const PartyInputs> party, int groups, bool may_prove) {
  const std::lock_guard lock(best_known_mutex_);
  std::tie(party_, groups_, may_prove_) = std::tuple(std::move(party), groups, may_prove);
}

void Incumbents::inspect(Update& update) const {
  constexpr std::int64_t kMostCounted = std::int64_t{1} << 50;
  const std::lock_guard lock(best_known_mutex_);
  wire::expect(party_ && update.trace.empty() && std::isfinite(update.clock));
  for (const auto* list : {&update.prices, &update.bounds}) {
    for (const Update::Price& price : *list)
      wire::expect(price.group >= 0 && price.group < groups_ && is_cost(price.cost));
  }
  for (const Update::Share& share : update.shares) wire::expect(party_->are_shown(share.agent, share.values));
  for (std::int64_t* number : {&update.rows, &update.traffic.messages, &update.traffic.bytes, &update.cycles.second})
    *number = std::clamp<std::int64_t>(*number, 0, kMostCounted);
}

void Incumbents::follow(const Decision& decision) {
  if (channel_.is_between_parties()) {
    const std::lock_guard lock(best_known_mutex_);
    wire::expect(party_ && count(decision.keys) == groups_ && is_cost(decision.cost.value_or(0)) &&
                 is_cost(decision.bound.value_or(0)) &&
                 (!decision.cost || decision.shown.size() == party_->shown.size()));
    for (int agent = 0; agent < count(decision.shown); ++agent)
      wire::expect(party_->are_shown(agent, decision.shown[agent]));
  }
  kept_.apply(decision);
}

void Incumbents::send_update() {
  // The lock is held to the end, so that whoever returns from here knows that all earlier updates have left.
  const std::lock_guard lock(update_mutex_);
  if (update_.empty()) return;
  Update update = std::exchange(update_, {});
  channel_.leads() ? record(std::move(update)) : channel_.tell_leader(Topic::update, update);
}

void Incumbents::tick() {
  // Where all report straight to rank 0, it should hear counts no more often than a tree would tell it.
  const bool is_direct = channel_.upward().own.size() == 1 && channel_.upward().parent == 0;
  const double ticks = is_direct ? (channel_.rank_info().ranks - 1) / thresholds.fan_out : 1;
  std::unique_lock lock(update_mutex_);
  if (++quiet_ticks_ < ticks && update_.only_counts()) return;
  quiet_ticks_ = 0;
  lock.unlock();
  send_update();
}

void Incumbents::send_solutions() {
  std::unique_lock lock(update_mutex_);
  if (update_.prices.empty() && update_.shares.empty()) return;
  lock.unlock();
  send_update();
}

void Incumbents::record(Update update) {
  const std::lock_guard lock(best_known_mutex_);
  if (!best_known_) return;
  best_known_->record(update);
  rows_ += update.rows;
  messages_ += update.traffic.messages;
  recorded_(update, *best_known_);
}

void Incumbents::agree(Collectives& collectives) {
  collectives.funnel([&] { send_update(); });
  follow(collectives.broadcast(decide()));
}

void Incumbents::open_best_known(BestKnown best_known, Recorded recorded) {
  const std::lock_guard lock(best_known_mutex_);
  best_known_.emplace(std::move(best_known));
  recorded_ = std::move(recorded);
}

Decision Incumbents::decide() const {
  Decision decision;
  read_best_known([&](const BestKnown& best_known) {
    decision = {version_of(best_known), best_known.best_keys(), best_known.cost()};
    if (!party_) return;
    decision.infeasible = best_known.verdict(may_prove_) == Verdict::infeasible;
    if (may_prove_ && !decision.infeasible) decision.bound = best_known.bound();
    if (decision.cost) decision.shown = best_known.values();
  });
  return decision;
}

std::int64_t Incumbents::version_of(const BestKnown& best_known) const {
  return best_known.version() + (party_ ? 1 + best_known.version_of_bounds() : 0);
}

void Incumbents::spread_decision() {
  std::int64_t version = 0;
  read_best_known([&](const BestKnown& best_known) { version = version_of(best_known); });
  if (version <= kept_.version()) return;
  if (const Decision decision = decide(); kept_.apply(decision)) channel_.tell_others(Topic::decision, decision);
}

}  // namespace mva::core
