// Framed channels between ranks, over a transport.
#pragma once

#include <array>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "base/resources.hpp"
#include "runtime/communication/transport.hpp"
#include "runtime/communication/tree.hpp"

namespace mva::core {

enum class Channel : std::uint8_t { algorithm, collective, control, heartbeat };

/// Messages of any size between ranks: cut into frames, checksummed, and sorted by channel. It also notices silence.
/// Any thread may call.
class Link {
 public:
  static constexpr std::size_t kPiece = std::size_t{4} << 20;
  static constexpr std::size_t kLargestFrame = kPiece + 64;

  /// Between parties, no rank passes anything on for another.
  explicit Link(Transport& transport, std::size_t piece = kPiece, bool between_parties = false);

  const RankInfo& rank_info() const { return rank_info_; }
  bool is_between_parties() const { return between_parties_; }
  /// What rank 0 says to all goes down this tree.
  const Tree& downward() const { return tree_; }
  /// What all say to rank 0 goes up this one. It is a star unless relays are allowed.
  const Tree& upward() const { return relays_ ? tree_ : star_; }
  /// Lets ranks pass on, and so read, what others tell rank 0.
  void allow_relays() { relays_ = true; }
  /// From here on, ranks that talk only through relays do not watch each other.
  void watch_neighbours_only();
  /// A longer message is an error, found before any of it is stored.
  void set_largest_message(double bytes);

  void send(int to, Channel channel, std::string bytes);
  /// To each child of the downward tree.
  void send_down(Channel channel, std::string bytes);
  /// Moves frames both ways. Returns whether any arrived. Throws RunError on a damaged one.
  bool pump();
  /// From any rank, unless one is named.
  std::optional<Frame> take(Channel channel, int from = -1);

  struct Silence {
    int rank;
    double seconds;
  };
  /// Tells the ranks that this one deals with that it is alive, and returns those that have been silent too long.
  std::vector<Silence> check_peers(double timeout);
  std::optional<Breakage> breakage() const;
  /// Lets go of the transport: nothing is sent or received any more.
  void sever();
  /// Messages other than an algorithm's and heartbeats.
  std::int64_t control_messages() const;

 private:
  struct Peer {
    bool watched = false;
    double heard = 0;
    double told = 0;
    std::string partial;
  };
  static constexpr int kChildren = -1;

  void watch(int rank);
  void watch_edges(bool of_the_star);
  void flush();
  void post(int to, Channel channel, std::string bytes);
  void receive(Frame frame);
  bool may_call_transport() const {
    return !severed_ && (transport_.any_thread() || std::this_thread::get_id() == owner_);
  }

  Transport& transport_;
  RankInfo rank_info_;
  bool between_parties_;
  Tree tree_;
  Tree star_;
  std::vector<int> children_;
  std::atomic<bool> relays_ = false;
  bool severed_ = false;
  std::size_t piece_;
  std::thread::id owner_ = std::this_thread::get_id();
  mutable std::mutex mutex_;
  Stopwatch clock_;
  double last_check_ = 0;
  double largest_message_ = between_parties_ ? 1e8 : 1e18;
  std::vector<Peer> peers_;
  std::deque<std::pair<int, std::string>> outgoing_;
  std::array<std::deque<Frame>, 3> arrived_;
  std::int64_t control_messages_ = 0;
};

/// How a rank waits: it yields for a moment, since answers are usually quick, and then sleeps for longer and longer.
class Backoff {
 public:
  explicit Backoff(double awake_seconds = kMoment) : awake_seconds_(awake_seconds) {}
  static constexpr double kMoment = 200e-6;

  void reset() { idle_ = false; }
  void wait();

 private:
  double awake_seconds_;
  bool idle_ = false;
  Stopwatch since_;
};

}  // namespace mva::core
