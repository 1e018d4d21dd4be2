// A rank has two threads of its own. One works. The other watches: it keeps the limits, passes on a stop, saves
// solutions and notices lost ranks, however long the first spends on one row or table.
#include <fmt/core.h>

#include <condition_variable>

#include "base/text.hpp"
#include "runtime/execution/live_agents.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/execution/rank_script.hpp"

namespace mva::core {
namespace {

constexpr double kTickSeconds = 0.01;
constexpr double kSecondsToFree = 0.05;  // freeing a large problem takes far longer than ending the process

class RankThreads {
 public:
  RankThreads(Transport& transport, const Caller& caller)
      : transport_(transport),
        caller_(caller),
        rank_(transport, caller, caller.live != nullptr ? &caller.live->stop : nullptr) {
    rank_.channel.listen<Loss>(Topic::loss, [this](Loss loss) {
      wire::expect(std::min(loss.silent, loss.witness) >= 0 &&
                   std::max(loss.silent, loss.witness) < rank_.collectives.size());
      give_up(loss);
    });
    if (!caller.interrupt) return;
    rank_.stop.flag().set_probe([this] {
      const Interruption interruption = caller_.interrupt();
      if (interruption == Interruption::stop) rank_.stop.request(StopReason::signal);
      if (interruption == Interruption::end_of_slice) rank_.ending.check_deadline(true);
    });
  }

  Result run() {
    // If MPI allows calls from one thread only, that must be the one that is never busy for long.
    const bool work_here = transport_.any_thread();
    std::thread other([&] { work_here ? watch() : work(); });
    work_here ? work() : watch();
    other.join();

    return conclude(std::move(result_));
  }

 private:
  struct Loss {
    int silent = 0;
    int witness = 0;
    MVA_FIELDS(silent, witness)
  };

  Result conclude(std::optional<Result> result) {
    if (rank_.stop.failed()) guarded([&] { rank_.saver.attend(true); });
    rank_.link.sever();
    if (!lost_) close(result);
    if (rank_.stop.failed() && (!result || lost_)) std::rethrow_exception(rank_.stop.failure());
    return std::move(*result);
  }

  /// Each rank comes here by its own clock, since all heard of the stop at about the same time.
  Result conclude_without_worker() {
    std::optional<Result> result;
    if (!rank_.stop.failed()) guarded([&] { result = rank_.saver.close_early(); });
    return conclude(std::move(result));
  }

  std::string describe(int rank) {
    const std::lock_guard lock(mutex_);
    if (caller_.is_party)
      return rank < count(hosts_) ? "party " + quote(hosts_[rank])
                                  : fmt::format("party number {} of the agreement", rank + 1);
    const std::string host = rank == rank_.link.rank_info().rank ? host_name()
                             : rank < count(hosts_)              ? hosts_[rank]
                                                                 : "an unknown host";
    return fmt::format("rank {} on {}", rank, host);
  }

  std::string describe_with_agents(int rank) {
    const std::string where = describe(rank);
    const std::lock_guard lock(mutex_);
    return rank < count(agents_) && !agents_[rank].empty() && !caller_.is_party
               ? fmt::format("{} (agent {})", where, agents_[rank])
               : where;
  }

  template <class Work>
  void guarded(Work&& work) {
    try {
      work();
    } catch (const Aborted&) {
      // The failure is already known.
    } catch (...) {
      const Failure own = Failure::of_party(std::current_exception());
      if (caller_.is_party && !rank_.stop.failed() && !own.may_travel) caller_.failed(own.message);
      rank_.stop.fail(std::current_exception(), describe(rank_.link.rank_info().rank));
    }
  }

  void work() {
    const auto configured = [&](const Options& options, std::vector<std::string> hosts) {
      rank_.timekeeper.set_limit(options.time_limit);
      rank_.timekeeper.set_patience(options.peer_timeout);
      const std::lock_guard lock(mutex_);
      peer_timeout_ = options.peer_timeout;
      hosts_ = std::move(hosts);
    };
    const auto placed = [&](std::vector<std::string> agents) {
      const std::lock_guard lock(mutex_);
      agents_ = std::move(agents);
    };
    guarded([&] { result_ = run_script(rank_, configured, placed); });
    // A rank that failed stays until rank 0 has told everyone.
    for (Backoff backoff; !result_ && !rank_.stop.failed(); backoff.wait()) guarded([&] { rank_.channel.poll(); });
    const std::lock_guard lock(mutex_);
    done_ = true;
    wake_.notify_all();
  }

  void watch() {
    Backoff backoff;
    Stopwatch since_tick;
    for (bool last = false; !last;) {
      if (transport_.any_thread()) {
        std::unique_lock lock(mutex_);
        if (wake_.wait_for(lock, std::chrono::duration<double>(kTickSeconds), [&] { return done_.load(); })) return;
      } else {
        last = done_;
        guarded([&] { rank_.channel.poll() ? backoff.reset() : backoff.wait(); });
        if (last || since_tick.seconds() < kTickSeconds) continue;
        since_tick.lap();
      }
      guarded([&] { tick(); });
      guarded([&] { rank_.saver.attend(false); });
      guarded([&] { look_for_silence(); });
      if (caller_.end_process &&
          (rank_.timekeeper.overdue() || out_of_memory_ || rank_.saver.has_been_closed(kSecondsToFree)))
        caller_.end_process([&] { return conclude_without_worker(); });
    }
  }

  void tick() {
    rank_.channel.poll();
    const bool stopping = rank_.stop.stopped();
    rank_.timekeeper.tick();
    const MemoryGauge::Level level = rank_.gauge.level();
    if (level != MemoryGauge::Level::within) rank_.stop.request(StopReason::memory_limit);
    // A stop that has had a tick to take effect, and has not.
    out_of_memory_ = level == MemoryGauge::Level::critical && stopping;
    if (rank_.saver.is_time_to_follow_up()) rank_.ending.end_all();
    rank_.ending.check_deadline();
    rank_.send_buffers.flush();
    rank_.ending.pass_on_idleness();
    rank_.incumbents.tick();
    if (rank_.saver.is_within_gap()) rank_.stop.request(StopReason::gap);
  }

  /// Rank 0 decides first, so that usually it alone reports the loss.
  void look_for_silence() {
    constexpr double kPatienceOfOthers = 1.5;
    const int here = rank_.link.rank_info().rank;
    if (const std::optional<Breakage> breakage = rank_.link.breakage(); breakage && !rank_.stop.failed()) {
      rank_.channel.poll();  // it may have said why
      if (rank_.stop.failed()) return;
      // The others have their own connections to it, which may still be whole.
      const std::string message = describe(breakage->rank) + " " + breakage->cause;
      return rank_.stop.fail(std::make_exception_ptr(CommonFailure(message)), "");
    }
    for (const auto [rank, seconds] : rank_.link.check_peers(peer_timeout_)) {
      if (here == 0 || seconds > kPatienceOfOthers * peer_timeout_) return give_up({rank, here});
      if (rank_.link.upward().is_child(rank) && !std::exchange(told_of_loss_, true))
        rank_.channel.tell_leader(Topic::loss, Loss{rank, here});
    }
  }

  void give_up(Loss loss) {
    if (lost_.exchange(true)) return;
    const auto error = std::make_exception_ptr(LostPeer(fmt::format(
        "{} has been silent for {:g} s, as seen from {}; its host or the network is down, or peer_timeout is too short",
        describe_with_agents(loss.silent), peer_timeout_.load(), describe(loss.witness))));
    rank_.stop.give_up(error);
  }

  void close(std::optional<Result>& result) {
    const Stopwatch watch;
    for (Backoff backoff; !transport_.try_close(); backoff.wait()) {
      if (watch.seconds() < peer_timeout_) continue;
      if (result) {
        result->transport_lost = true;
        return;
      }
      try {
        std::rethrow_exception(rank_.stop.failure());
      } catch (const std::exception& error) {
        throw LostPeer(error.what());
      }
    }
  }

  Transport& transport_;
  const Caller& caller_;
  Rank rank_;
  std::optional<Result> result_;
  std::atomic<bool> lost_ = false;
  bool told_of_loss_ = false;
  bool out_of_memory_ = false;
  std::atomic<bool> done_ = false;
  std::atomic<double> peer_timeout_ = caller_.peer_timeout.value_or(Options().peer_timeout);

  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::string> hosts_ = caller_.parties;
  std::vector<std::string> agents_;
};

}  // namespace

Result run(Transport& transport, const Caller& caller) {
  return RankThreads(transport, caller).run();
}

}  // namespace mva::core
