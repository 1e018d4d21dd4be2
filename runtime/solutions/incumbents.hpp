// Keeps all ranks agreed on the best solutions: updates go up to rank 0, and its decisions come back.
#pragma once

#include "runtime/communication/collectives.hpp"
#include "runtime/parties/party_inputs.hpp"
#include "runtime/solutions/best_known.hpp"
#include "runtime/solutions/kept_values.hpp"

namespace mva::core {

/// Any thread may call.
class Incumbents {
 public:
  Incumbents(ControlChannel& channel, KeptValues& kept);

  /// Adds to this rank's update, which leaves at the next tick.
  template <class Write>
  void write_update(Write&& write) {
    const std::lock_guard lock(update_mutex_);
    write(update_);
  }
  void send_update();
  /// These two do the same: if it is due, and if it tells of a solution.
  void tick();
  void send_solutions();
  /// Collective. Brings all updates to rank 0, and its decision to all ranks.
  void agree(Collectives& collectives);

  /// Before any update, on every party. What others send is then checked, and decisions say all that a result needs.
  void open_for_party(std::shared_ptr<const PartyInputs> party, int groups, bool may_prove);

  // The rest is for rank 0.
  /// `recorded` is called under the lock of BestKnown.
  using Recorded = std::function<void(const Update& update, const BestKnown& best_known)>;
  void open_best_known(BestKnown best_known, Recorded recorded);
  /// Calls `read` with BestKnown, if it is open.
  template <class Read>
  void read_best_known(Read&& read) const {
    const std::lock_guard lock(best_known_mutex_);
    if (best_known_) read(*best_known_);
  }
  /// Tells all ranks of a new best solution.
  void spread_decision();
  std::int64_t rows() const { return rows_; }
  std::int64_t messages() const { return messages_; }

 private:
  void record(Update update);
  Decision decide() const;
  std::int64_t version_of(const BestKnown& best_known) const;
  void inspect(Update& update) const;
  void follow(const Decision& decision);

  ControlChannel& channel_;
  KeptValues& kept_;
  std::mutex update_mutex_;
  Update update_;
  int quiet_ticks_ = 0;
  mutable std::mutex best_known_mutex_;
  std::optional<BestKnown> best_known_;
  Recorded recorded_;
  std::shared_ptr<const PartyInputs> party_;  // these three under the lock of BestKnown
  int groups_ = 0;
  bool may_prove_ = false;
  std::atomic<std::int64_t> rows_ = 0;
  std::atomic<std::int64_t> messages_ = 0;
};

}  // namespace mva::core
