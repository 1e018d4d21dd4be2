// Sends news, records it, and spreads decisions.
#include "runtime/solutions/incumbents.hpp"

namespace mva::core {

Incumbents::Incumbents(ControlChannel& channel, KeptValues& kept) : channel_(channel), kept_(kept) {
  channel.listen<News>(Topic::news, [this](News news) { record(std::move(news)); });
  channel.listen<Decision>(Topic::decision, [this](const Decision& decision) { kept_.apply(decision); });
}

void Incumbents::send_news() {
  // The lock is held to the end, so that whoever returns from here knows that all earlier news has left.
  const std::lock_guard lock(news_mutex_);
  if (news_.empty()) return;
  News news = std::exchange(news_, {});
  channel_.leads() ? record(std::move(news)) : channel_.tell_leader(Topic::news, news);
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
  send_news();
  collectives.gather(true);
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
