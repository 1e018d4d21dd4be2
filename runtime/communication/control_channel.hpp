// What rank 0 and the others tell each other at any time, whatever their agents are doing, sorted by topic.
#pragma once

#include <array>
#include <functional>

#include "base/wire.hpp"
#include "runtime/communication/link.hpp"

namespace mva::core {

/// The first three keep their numbers in every release, so that ranks of different versions can be told to end.
enum class Topic : std::uint8_t { stop, stage_over, failure, update, decision, loss, stage_report };

class ControlChannel {
 public:
  explicit ControlChannel(Link& link) : link_(link) {}

  const RankInfo& rank_info() const { return link_.rank_info(); }
  bool leads() const { return rank_info().rank == 0; }

  bool is_between_parties() const { return link_.is_between_parties(); }
  const Tree& upward() const { return link_.upward(); }

  /// Before the first poll(). The handler runs on whichever thread polls. What is on its way down is passed on first.
  /// So is a stop, a failure or a loss on its way up, which is then not handled; the handlers of other topics merge
  /// what comes from below.
  template <class Body, class Handler>
  void listen(Topic topic, Handler handler) {
    handlers_[static_cast<std::size_t>(topic)] = [handler](std::string_view bytes) {
      handler(wire::decode<Body>(bytes));
    };
  }

  /// Towards rank 0, and not on it.
  template <class Body>
  void tell_leader(Topic topic, const Body& body) {
    link_.send(upward().parent, Channel::control, encode(topic, body));
  }

  /// On rank 0.
  template <class Body>
  void tell_others(Topic topic, const Body& body) {
    if (topic != Topic::failure) return link_.send_down(Channel::control, encode(topic, body));
    // The ranks in between may be the ones that have failed.
    for (int rank = 1; rank < rank_info().ranks; ++rank) link_.send(rank, Channel::control, encode(topic, body));
  }

  /// Moves the link's frames, and handles those of this channel. Returns whether any frame arrived. When it returns,
  /// all that had arrived has been handled, if not by this thread then by the other.
  bool poll();

 private:
  template <class Body>
  static std::string encode(Topic topic, const Body& body) {
    std::string bytes(1, static_cast<char>(topic));
    wire::write(bytes, body);
    return bytes;
  }

  bool may_say(Topic topic, int from) const;
  /// Returns whether this rank should handle it too.
  bool pass_on(Topic topic, const Frame& frame);

  Link& link_;
  std::mutex handling_;
  std::array<std::function<void(std::string_view)>, static_cast<std::size_t>(Topic::stage_report) + 1> handlers_;
};

}  // namespace mva::core
