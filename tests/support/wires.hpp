#pragma once

#include <deque>
#include <functional>
#include <future>
#include <map>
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

  /// Calls `work` with each rank's number, on a thread of its own.
  template <class Work>
  auto start_all(const Work& work) {
    std::vector<std::future<decltype(work(0))>> results;
    results.reserve(ends_.size());
    for (int rank = 0; rank < count(ends_); ++rank) results.push_back(std::async(std::launch::async, work, rank));
    return results;
  }

  /// May change a frame; returns false to lose it.
  std::function<bool(int from, int to, std::string& frame)> tamper = [](int /*from*/, int /*to*/,
                                                                        std::string& /*frame*/) { return true; };

  /// The seconds that each frame from one rank to another takes.
  std::function<double(int from, int to)> delay = [](int /*from*/, int /*to*/) { return 0; };

 private:
  struct End : Transport {
    End(Wires& all, RankInfo own) : wires(all), place(own) {}
    const RankInfo& rank_info() const override { return place; }
    void send(int to, std::string frame) override {
      const std::lock_guard lock(wires.mutex_);
      if (!wires.tamper(place.rank, to, frame)) return;
      wires.ends_[to].inbox.emplace(wires.clock_.seconds() + wires.delay(place.rank, to),
                                    Frame{place.rank, std::move(frame)});
    }
    std::optional<Frame> poll() override {
      const std::lock_guard lock(wires.mutex_);
      if (inbox.empty() || inbox.begin()->first > wires.clock_.seconds()) return std::nullopt;
      return std::move(inbox.extract(inbox.begin()).mapped());
    }
    bool try_close() override { return true; }

    Wires& wires;
    RankInfo place;
    std::multimap<double, Frame> inbox;  // by when it is due
  };

  Stopwatch clock_;
  std::mutex mutex_;
  std::deque<End> ends_;
};

/// With several ranks, they are threads joined by wires.
Result run_on(int ranks, const Caller& caller);

}  // namespace mva::core::test
