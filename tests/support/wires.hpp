#pragma once

#include <deque>
#include <functional>
#include <mutex>

#include "runtime/run.hpp"

namespace mva::core::test {

/// Transports for ranks that are threads, so that sanitizers see all that happens between ranks, and tests can
/// interfere.
class Wires {
 public:
  explicit Wires(int ranks) {
    for (int rank = 0; rank < ranks; ++rank) ends_.emplace_back(*this, RankInfo{rank, ranks, rank, ranks, 1});
  }
  Transport& operator[](int rank) { return ends_[rank]; }

  /// May change a frame; returns false to lose it.
  std::function<bool(int from, int to, std::string& frame)> tamper = [](int /*from*/, int /*to*/,
                                                                        std::string& /*frame*/) { return true; };

 private:
  struct End : Transport {
    End(Wires& all, RankInfo own) : wires(all), place(own) {}
    const RankInfo& rank_info() const override { return place; }
    void send(int to, std::string frame) override {
      const std::lock_guard lock(wires.mutex_);
      if (wires.tamper(place.rank, to, frame)) wires.ends_[to].inbox.push_back({place.rank, std::move(frame)});
    }
    std::optional<Frame> poll() override {
      const std::lock_guard lock(wires.mutex_);
      if (inbox.empty()) return std::nullopt;
      Frame frame = std::move(inbox.front());
      inbox.pop_front();
      return frame;
    }
    bool try_close() override { return true; }

    Wires& wires;
    RankInfo place;
    std::deque<Frame> inbox;
  };

  std::mutex mutex_;
  std::deque<End> ends_;
};

/// With several ranks, they are threads joined by wires.
Result run_on(int ranks, const Caller& caller);

}  // namespace mva::core::test
