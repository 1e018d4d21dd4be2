// Sends updates, records them, and spreads decisions.
#include "runtime/solutions/incumbents.hpp"

#include "base/thresholds.hpp"

namespace mva::core {

Incumbents::Incumbents(ControlChannel& channel, KeptValues& kept) : channel_(channel), kept_(kept) {
  channel.listen<Update>(Topic::update, [this](Update update) {
    if (channel_.leads()) return record(std::move(update));
    write_update([&](Update& own) { own.merge(std::move(update)); });
  });
  channel.listen<Decision>(Topic::decision, [this](const Decision& decision) { kept_.apply(decision); });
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
  kept_.apply(collectives.broadcast(decide()));
}

void Incumbents::open_best_known(BestKnown best_known, Recorded recorded) {
  const std::lock_guard lock(best_known_mutex_);
  best_known_.emplace(std::move(best_known));
  recorded_ = std::move(recorded);
}

Decision Incumbents::decide() const {
  Decision decision;
  read_best_known([&](const BestKnown& best_known) {
    decision = {best_known.version(), best_known.best_keys(), best_known.cost()};
  });
  return decision;
}

void Incumbents::spread_decision() {
  std::int64_t version = 0;
  read_best_known([&](const BestKnown& best_known) { version = best_known.version(); });
  if (version <= kept_.version()) return;
  if (const Decision decision = decide(); kept_.apply(decision)) channel_.tell_others(Topic::decision, decision);
}

}  // namespace mva::core
