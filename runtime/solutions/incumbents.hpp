// Keeps all ranks agreed on the best solutions: news goes up to rank 0's ledger, and its decisions come back.
#pragma once

#include "runtime/communication/collectives.hpp"
#include "runtime/solutions/kept_values.hpp"
#include "runtime/solutions/ledger.hpp"

namespace mva::core {

/// Any thread may call.
class Incumbents {
 public:
  Incumbents(ControlChannel& channel, KeptValues& kept);

  /// Adds to this rank's news, which leaves at the next tick.
  template <class Write>
  void write_news(Write&& write) {
    const std::lock_guard lock(news_mutex_);
    write(news_);
  }
  void send_news();
  /// These two do the same: if it is due, and if it tells of a solution.
  void tick();
  void send_solutions();
  /// Collective. Brings all news to rank 0, and its decision to all ranks.
  void agree(Collectives& collectives);

  // The rest is for rank 0.
  /// `recorded` is called under the ledger's lock.
  using Recorded = std::function<void(const News& news, const Ledger& ledger)>;
  void open_ledger(Ledger ledger, Recorded recorded);
  /// Calls `read` with the ledger, if it is open.
  template <class Read>
  void read_ledger(Read&& read) const {
    const std::lock_guard lock(ledger_mutex_);
    if (ledger_) read(*ledger_);
  }
  /// Tells all ranks of a new best solution.
  void spread_decision();
  std::int64_t rows() const { return rows_; }
  std::int64_t messages() const { return messages_; }

 private:
  void record(News news);
  Decision decide() const;

  ControlChannel& channel_;
  KeptValues& kept_;
  std::mutex news_mutex_;
  News news_;
  int quiet_ticks_ = 0;
  mutable std::mutex ledger_mutex_;
  std::optional<Ledger> ledger_;
  Recorded recorded_;
  std::atomic<std::int64_t> rows_ = 0;
  std::atomic<std::int64_t> messages_ = 0;
};

}  // namespace mva::core
