// One round of a cohort, as legs of work and of waiting, and a traveller's place on it.
#pragma once

#include "algorithms/common/cohorts/ground.hpp"

namespace mva::core {

/// What goes to or comes from one other cohort. Both list the items in the same order, so a message need not name them.
struct Route {
  AgentId peer;
  std::vector<int> items;
};

struct Leg {
  enum class Kind { move, add_up, draw, hear, hear_sums };

  Kind kind;
  int step;
  /// Own variables, in stretches from each of these to the next. The stretches share no function.
  std::vector<int> cuts = {};
  std::vector<Route> routes = {};  ///< they leave after the work, or are what it hears
};

class Itinerary {
 public:
  // Before lay_out(). Items are sent in order of their names.
  void send(int step, AgentId peer, std::int64_t name, int item) { posts_.push_back({step, false, peer, name, item}); }
  void hear(int step, AgentId peer, std::int64_t name, int item) { posts_.push_back({step, true, peer, name, item}); }
  void lay_out(const Roster& roster, const Ground& ground);

  const std::vector<Leg>& legs() const { return legs_; }
  bool is_solitary() const { return solitary_; }

 private:
  struct Post {
    int step;
    bool hears;
    AgentId peer;
    std::int64_t name;
    int item;
  };

  std::vector<Post> posts_;
  std::vector<Leg> legs_;
  bool solitary_ = true;
};

/// Messages from one cohort come in the order in which they are needed, but may come early.
template <class Parcel>
class Traveller {
 public:
  void set_out(int rounds) {
    rounds_ = rounds;
    round_ = 0;
  }
  void receive(AgentId from, Parcel parcel) { inbox_.emplace_back(from, std::move(parcel)); }
  bool has_arrived() const { return round_ >= rounds_; }

  /// Goes on until it must wait, or has something to send, which should leave at once. Returns whether it has moved.
  ///
  ///     void work(const Leg& leg, int round);   // and sends along its routes
  ///     void unpack(const Leg& leg, const Route& route, const Parcel& parcel);
  template <class Work, class Unpack>
  bool advance(const Itinerary& itinerary, Work&& work, Unpack&& unpack) {
    bool moved = false;
    for (bool sent = false; !sent && !has_arrived(); moved = true) {
      const Leg& leg = itinerary.legs()[leg_];
      if (leg.kind == Leg::Kind::hear || leg.kind == Leg::Kind::hear_sums) {
        for (; route_ < leg.routes.size(); ++route_) {
          const auto found = std::find_if(inbox_.begin(), inbox_.end(),
                                          [&](const auto& entry) { return entry.first == leg.routes[route_].peer; });
          if (found == inbox_.end()) return moved;
          unpack(leg, leg.routes[route_], found->second);
          inbox_.erase(found);
        }
      } else {
        work(leg, round_);
        sent = !leg.routes.empty();
      }
      route_ = 0;
      leg_ = (leg_ + 1) % itinerary.legs().size();
      round_ += leg_ == 0 ? 1 : 0;
    }
    return moved;
  }

 private:
  int rounds_ = 0;
  int round_ = 0;
  std::size_t leg_ = 0;
  std::size_t route_ = 0;
  std::vector<std::pair<AgentId, Parcel>> inbox_;
};

}  // namespace mva::core
