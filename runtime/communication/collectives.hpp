// Steps that all ranks take together, up and down the trees whose root is rank 0.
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

  bool leads() const { return link_.rank_info().rank == 0; }
  int size() const { return link_.rank_info().ranks; }

  /// Rank 0 gets every rank's value; the others get nothing.
  template <class T>
  std::vector<T> gather(T own) {
    std::vector<T> all;
    if (!leads()) {
      std::string bytes = wire::encode(own);
      for (const Subtree& child : link_.upward().children) bytes += await(child.rank);
      send_up(std::move(bytes));
      return all;
    }
    all.push_back(std::move(own));
    for (const Subtree& child : link_.upward().children) {
      const std::string bytes = await(child.rank);
      wire::Reader reader(bytes);
      while (count(all) < child.end) all.push_back(wire::get<T>(reader));
      reader.expect_end();
    }
    return all;
  }

  /// Each rank gets its element of rank 0's list, which no other rank sees.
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
    std::string bytes = !leads() ? await(link_.downward().parent) : size() > 1 ? wire::encode(value) : "";
    if (!leads()) value = wire::decode<T>(bytes);
    link_.send_down(Channel::collective, std::move(bytes));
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
  /// All ranks do.
  std::vector<Cost> sum_for_all(std::vector<Cost> own);
  /// Each rank gets what each other has for it, by rank. No third sees it.
  std::vector<std::string> swap(const std::vector<std::string>& each);
  /// Each rank calls `pass_on` once those below it have, and what they sent meanwhile has been handled.
  void funnel(const std::function<void()>& pass_on);
  /// Returns once all ranks have called it. Until then it calls `meanwhile`, which returns whether it had work to do.
  void meet(const std::function<bool()>& meanwhile);
  /// On rank 0: the seconds that a small message takes to or from the furthest rank.
  double time_a_message();
  /// Waits a moment for something to arrive.
  void idle(Backoff& backoff);

 private:
  std::string await(int from);
  void send_up(std::string bytes) { link_.send(link_.upward().parent, Channel::collective, std::move(bytes)); }

  Link& link_;
  ControlChannel& channel_;
  const StopProtocol& stop_;
};

/// For a few collective calls outside a run. It closes the transport.
void converse(Transport& transport, const std::function<void(Collectives&)>& talk);

}  // namespace mva::core
