// Steps that all ranks take together, through rank 0.
#pragma once

#include "runtime/communication/stop_protocol.hpp"
#include "tables/cost.hpp"

namespace mva::core {

/// They never block: a failure anywhere throws Aborted.
/// What stays on a rank is moved, not serialized.
class Collectives {
 public:
  Collectives(Link& link, ControlChannel& channel, const StopProtocol& stop)
      : link_(link), channel_(channel), stop_(stop) {}

  bool leads() const { return link_.seat().rank == 0; }
  int size() const { return link_.seat().ranks; }

  /// Rank 0 gets every rank's value; the others get nothing.
  template <class T>
  std::vector<T> gather(T own) {
    std::vector<T> all;
    if (!leads()) {
      link_.send(0, Channel::collective, wire::encode(own));
      return all;
    }
    all.push_back(std::move(own));
    for (int rank = 1; rank < size(); ++rank) all.push_back(wire::decode<T>(await(rank)));
    return all;
  }

  /// Each rank gets its element of rank 0's list.
  template <class T>
  T scatter(std::vector<T> each) {
    if (!leads()) return wire::decode<T>(await(0));
    for (int rank = 1; rank < size(); ++rank)
      link_.send(rank, Channel::collective, wire::encode(std::exchange(each[rank], {})));
    return std::move(each[0]);
  }

  /// Every rank gets rank 0's value.
  template <class T>
  T broadcast(T value) {
    if (!leads()) return wire::decode<T>(await(0));
    const std::string bytes = size() > 1 ? wire::encode(value) : "";
    for (int rank = 1; rank < size(); ++rank) link_.send(rank, Channel::collective, bytes);
    return value;
  }

  /// Rank 0 gets all ranks' items, in order of rank.
  template <class T>
  std::vector<T> concatenate(std::vector<T> own) {
    std::vector<T> all;
    for (std::vector<T>& items : gather(std::move(own)))
      all.insert(all.end(), std::make_move_iterator(items.begin()), std::make_move_iterator(items.end()));
    return all;
  }

  /// Rank 0 gets the sums.
  std::vector<Cost> sum(std::vector<Cost> own);
  /// On rank 0: the seconds that a small message takes to or from the furthest rank.
  double time_a_message();
  /// Waits a moment for something to arrive.
  void idle(Backoff& backoff);

 private:
  std::string await(int from);

  Link& link_;
  ControlChannel& channel_;
  const StopProtocol& stop_;
};

/// For a few collective calls outside a run. It closes the transport.
void converse(Transport& transport, const std::function<void(Collectives&)>& talk);

}  // namespace mva::core
