// Between two answers, parties tell each other whom they hear and whether they want another. When the first of a quorum
// sees that one does, it proposes to begin. Each member repeats that to all others, and their connections then carry
// the run. So every answer has connections of its own, and nothing of a broken one can reach the next.
#pragma once

#include "runtime/communication/transport.hpp"
#include "runtime/network/peer_connections.hpp"
#include "runtime/parties/quorum.hpp"

namespace mva::core {

class RollCall {
 public:
  /// A party that has been silent or away for `patience` seconds is lost.
  RollCall(const Party& party, const std::string& key, Warn warn, double patience);

  struct Outcome {
    enum class Kind {
      wait,
      run,
      alone,  ///< this party wants an answer, and no quorum will give it
      end,    ///< nobody has changes left
    };
    Kind kind = Kind::wait;
    // These are for a run.
    std::int64_t number = 0;
    std::vector<int> members = {};
    AgreedPlan plan = {};
    std::unique_ptr<Transport> transport = nullptr;
  };

  /// Before the first step after any answer.
  void open();
  /// Waits a moment at most. It fills in `begun` and `hears` itself.
  Outcome step(Attendance own);
  /// Whether its last attendance is spoken for, and must not change.
  bool is_beginning() const { return proposal_.has_value(); }
  /// For a message.
  std::string missing() const;

 private:
  struct Proposal {
    std::int64_t number = 0;
    std::uint64_t digest = 0;
    std::vector<int> members;
    MVA_FIELDS(number, digest, members)
    bool operator==(const Proposal&) const = default;
  };
  struct Peer {
    std::optional<Attendance> attendance = {};
    std::optional<Proposal> proposal = {};
    std::string told = {};
    double heard_at = 0;
    double told_at = 0;
    double agreed_at = 0;
    double awaited_until = 0;
    bool was_member = true;
  };

  void listen_to(int party);
  void take(int party, std::string_view frame);
  void drop(int party);
  void tell_all();
  std::vector<const Attendance*> attendances() const;
  void join(const Proposal& proposal);
  Outcome await_members();
  Outcome decide();

  PeerConnections connections_;
  int self_;
  int totals_;
  bool masks_totals_;
  double patience_;
  Stopwatch clock_;
  double now_ = 0;
  double wanted_since_ = 0;
  double proposed_at_ = 0;
  std::int64_t begun_ = 0;
  Attendance own_;
  std::vector<Peer> peers_;
  std::optional<Proposal> proposal_;
};

}  // namespace mva::core
