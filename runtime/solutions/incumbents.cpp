// Sends news, records it, and spreads decisions.
#include "runtime/solutions/incumbents.hpp"

#include "base/thresholds.hpp"

namespace mva::core {

Incumbents::Incumbents(ControlChannel& channel, KeptValues& kept) : channel_(channel), kept_(kept) {
  channel.listen<News>(Topic::news, [this](News news) {
    if (channel_.leads()) return record(std::move(news));
    write_news([&](News& own) { own.merge(std::move(news)); });
  });
  channel.listen<Decision>(Topic::decision, [this](const Decision& decision) { kept_.apply(decision); });
}

void Incumbents::send_news() {
  // The lock is held to the end, so that whoever returns from here knows that all earlier news has left.
  const std::lock_guard lock(news_mutex_);
  if (news_.empty()) return;
  News news = std::exchange(news_, {});
  channel_.leads() ? record(std::move(news)) : channel_.tell_leader(Topic::news, news);
}

void Incumbents::tick() {
  // Where all report straight to rank 0, it should hear counts no more often than a tree would tell it.
  const bool is_direct = channel_.upward().own.size() == 1 && channel_.upward().parent == 0;
  const double ticks = is_direct ? (channel_.seat().ranks - 1) / thresholds.fan_out : 1;
  std::unique_lock lock(news_mutex_);
  if (++quiet_ticks_ < ticks && news_.only_counts()) return;
  quiet_ticks_ = 0;
  lock.unlock();
  send_news();
}

void Incumbents::send_solutions() {
  std::unique_lock lock(news_mutex_);
  if (news_.prices.empty() && news_.shares.empty()) return;
  lock.unlock();
  send_news();
}

void Incumbents::record(News news) {
  const std::lock_guard lock(ledger_mutex_);
  if (!ledger_) return;
  ledger_->record(news);
  rows_ += news.rows;
  messages_ += news.traffic.messages;
  recorded_(news, *ledger_);
}

void Incumbents::agree(Collectives& collectives) {
  collectives.funnel([&] { send_news(); });
  kept_.apply(collectives.broadcast(decide()));
}

void Incumbents::open_ledger(Ledger ledger, Recorded recorded) {
  const std::lock_guard lock(ledger_mutex_);
  ledger_.emplace(std::move(ledger));
  recorded_ = std::move(recorded);
}

Decision Incumbents::decide() const {
  Decision decision;
  read_ledger([&](const Ledger& ledger) { decision = {ledger.version(), ledger.best_keys(), ledger.cost()}; });
  return decision;
}

void Incumbents::spread_decision() {
  std::int64_t version = 0;
  read_ledger([&](const Ledger& ledger) { version = ledger.version(); });
  if (version <= kept_.version()) return;
  if (const Decision decision = decide(); kept_.apply(decision)) channel_.tell_others(Topic::decision, decision);
}

}  // namespace mva::core
