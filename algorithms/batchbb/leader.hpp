// One agent of each group also decides what is tried before the search, and when that begins (search/tuner.hpp).
//
// A lookahead or a beam pass is with one agent at a time. So that no rank waits for it, several are under way at once.
#pragma once

#include <variant>

#include "algorithms/batchbb/layout.hpp"
#include "algorithms/batchbb/messages.hpp"

namespace mva::core::batchbb {

class Leader {
 public:
  Leader(const Layout& layout, const AgentSetup& setup);

  /// `best` is the cost to beat.
  void hear(const Turn& turn, Cost best);
  void hear(const BeamMessage& beam_message, Cost best);
  void hear(const Overrun& overrun);

  /// No solution that is still to be found costs less.
  Cost bound() const { return bound_; }
  bool gave_up() const { return tuner_.action().kind == search::Action::Kind::give_up; }

  struct Outgoing {
    AgentId to;
    std::variant<Turn, BeamMessage, BatchMessage, Front> body;
  };
  /// For the agent to send.
  std::vector<Outgoing> outgoing;

 private:
  struct Trial {
    Round round;
    Cost root = 0;  // the bound before any variable has a value
    int beams = 0;  // that are under way
    search::Findings findings = {};
  };

  Trial& trial_of(const Round& round) { return trials_.at(round.number - trials_.at(0).round.number); }
  const std::vector<AgentId>& line_of(const Trial& trial) const;
  void send_beams(Trial& trial, Cost best);
  void conclude_trials(Cost best);
  void take_action(Cost best);

  const Layout& layout_;
  AgentId self_;
  Cost limit_;
  const search::Capacity& capacity_;
  search::Tuner& tuner_;       // it goes on from stage to stage
  std::vector<Trial> trials_;  // of the present move
  int rounds_ = 0;
  int probed_ = 0;
  Cost bound_ = 0;
  Cost best_before_beams_ = kForbidden;
};

}  // namespace mva::core::batchbb
