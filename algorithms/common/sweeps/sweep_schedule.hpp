// The order in which a block of agents works during one sweep: when it moves which variables, and when it waits for
// other blocks' values. A cursor steps through these phases.
#pragma once

#include "algorithms/common/sweeps/block_model.hpp"

namespace mva::core {

/// What goes to or comes from one other block. Both list the items in the same order, so a message need not name them.
struct Route {
  AgentId peer;
  std::vector<int> items;
};

struct SweepPhase {
  enum class Kind { move, add_up, draw, hear, hear_sums };

  Kind kind;
  int step;
  /// Own variables, in stretches from each of these to the next. The stretches share no function.
  std::vector<int> cuts = {};
  std::vector<Route> routes = {};  ///< they leave after the work, or are what it hears
};

class SweepSchedule {
 public:
  // Before lay_out(). Items are sent in order of their names.
  void send(int step, AgentId peer, std::int64_t name, int item) { posts_.push_back({step, false, peer, name, item}); }
  void hear(int step, AgentId peer, std::int64_t name, int item) { posts_.push_back({step, true, peer, name, item}); }
  void lay_out(const SweepPlan& sweep_plan, const BlockModel& model);

  const std::vector<SweepPhase>& phases() const { return phases_; }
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
  std::vector<SweepPhase> phases_;
  bool solitary_ = true;
};

/// Messages from one block come in the order in which they are needed, but may come early.
template <class SweepMessage>
class SweepCursor {
 public:
  void begin(int rounds) {
    rounds_ = rounds;
    round_ = 0;
  }
  void receive(AgentId from, SweepMessage body) { inbox_.emplace_back(from, std::move(body)); }
  bool is_done() const { return round_ >= rounds_; }

  /// Goes on until it must wait, or has something to send, which should leave at once. Returns whether it has moved.
  ///
  ///     void work(const SweepPhase& phase, int round);   // and sends along its routes
  ///     void unpack(const SweepPhase& phase, const Route& route, const SweepMessage& message);
  template <class Work, class Unpack>
  bool advance(const SweepSchedule& schedule, Work&& work, Unpack&& unpack) {
    bool moved = false;
    for (bool sent = false; !sent && !is_done(); moved = true) {
      const SweepPhase& phase = schedule.phases()[phase_];
      if (phase.kind == SweepPhase::Kind::hear || phase.kind == SweepPhase::Kind::hear_sums) {
        for (; route_ < phase.routes.size(); ++route_) {
          const auto found = std::find_if(inbox_.begin(), inbox_.end(),
                                          [&](const auto& entry) { return entry.first == phase.routes[route_].peer; });
          if (found == inbox_.end()) return moved;
          unpack(phase, phase.routes[route_], found->second);
          inbox_.erase(found);
        }
      } else {
        work(phase, round_);
        sent = !phase.routes.empty();
      }
      route_ = 0;
      phase_ = (phase_ + 1) % schedule.phases().size();
      round_ += phase_ == 0 ? 1 : 0;
    }
    return moved;
  }

 private:
  int rounds_ = 0;
  int round_ = 0;
  std::size_t phase_ = 0;
  std::size_t route_ = 0;
  std::vector<std::pair<AgentId, SweepMessage>> inbox_;
};

}  // namespace mva::core
