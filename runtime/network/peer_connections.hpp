// A party's connections to the others, as they come about.
//
// Each listens on its own address, and connects to the parties whose names come before its own. Once both ends have
// shown a pinned key, each sends one frame with its version and a digest of its agreement. An agreement that follows
// changes has no lasting digest, and is compared later.
#pragma once

#include <list>
#include <set>

#include "model/parties/party.hpp"
#include "runtime/network/connection.hpp"
#include "tls/keys.hpp"

namespace mva::core {

class PeerConnections {
 public:
  struct Member {
    std::string name;
    Address address;
    tls::PublicKey key;
    int attempts = 0;
    double next_attempt = 0;
    bool is_dialled = false;
  };
  static constexpr std::size_t kMostEarlyFrames = 64;  ///< that are read of a party whose run has begun

  /// `key` is the path of its private key. It listens from here on.
  PeerConnections(const Party& party, const std::string& key, Warn warn, bool follows_changes);

  /// Throws InputError as the constructor would, but does not listen.
  static void check_members(const Party& party, const std::string& key);

  /// Waits a moment, and calls, accepts and greets those that are not in `met`. Returns the parties that have just
  /// come. Throws InputError if keys, agreements or versions do not fit.
  std::vector<int> step();
  /// Without the pauses that earlier attempts have earned.
  void dial_anew();
  /// Those that have not greeted yet.
  void close_others();

  std::string missing() const;
  std::string describe(int party) const;
  void warn(const std::string& text);

  std::vector<std::unique_ptr<Connection>> met;  ///< by party

 private:
  /// A connection that has not greeted yet.
  struct Guest {
    std::unique_ptr<Connection> connection;
    int dialled;  // the party, or -1 if it has called
    std::string name;
    double since;
    bool greeted = false;
  };

  bool follows() const;
  bool is_called(int party) const;
  int holder_of(const tls::PublicKey& key) const;
  void warn_of_idle(const Guest& guest);
  void dial();
  void admit(Socket socket, const std::string& host);
  void wait_a_moment();
  bool is_settled(Guest& guest);
  void explain_end(const Guest& guest);
  void check_greeting(const std::string& name, std::string_view greeting) const;

  Warn warn_;
  int self_;
  std::vector<Member> members_;
  tls::Identity identity_;
  Socket listener_;
  std::string terms_;
  Stopwatch clock_;
  double restarted_ = 0;
  std::list<Guest> guests_;
  std::vector<int> arrived_;
  std::set<std::string> said_;
};

}  // namespace mva::core
