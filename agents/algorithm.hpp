// The two sides of the agent loop: a global algorithm, and the mailbox through which it acts.
#pragma once

#include "agents/message.hpp"
#include "tables/packed_table.hpp"

namespace mva::core {

/// What an algorithm needs from the MVA table before it can act.
struct Demand {
  enum class Kind {
    wait,     ///< nothing can be done until another message arrives
    pause,    ///< act again, but let waiting messages in first
    nothing,  ///< act now
    rows,     ///< the scores of `count` interface assignments, which `values` holds one after another
    whole,    ///< tables that add up to every row that agrees with `values`, where kNoValue leaves a variable free
    bounds,   ///< tables that add up to at most the cost of each row
  };

  Kind kind = Kind::wait;
  std::span<const Value> values = {};
  int count = 0;
};

/// The answer to a Demand. Tables are over the subproblem's numbering of variables.
struct Supply {
  std::vector<Score> rows;
  std::vector<PackedTable> tables;
  bool better_bounds = false;  ///< enough rows were solved since the last bounds to make it worth asking again
};

/// Names one solution of a group of agents, within a stage. Later solutions have larger numbers.
using SolutionId = std::int64_t;

class Mailbox {
 public:
  virtual ~Mailbox() = default;

  virtual void send(AgentId to, PayloadPtr payload) = 0;
  /// So many messages are under way that the memory is at risk. An algorithm whose messages can pile up should then
  /// only answer others, and pause; it is resumed once there is room.
  virtual bool congested() const = 0;
  /// These are this agent's interface values in that solution. Every agent of the group says so in time.
  virtual void keep(SolutionId solution, std::span<const Value> interface) = 0;
  /// One agent says what a solution costs.
  virtual void announce(SolutionId solution, Cost cost) = 0;
  /// No solution of the group costs less. At the cost of the best one, or at the cutoff, this completes the proof.
  virtual void bound(Cost cost) = 0;
  /// This agent's part in the algorithm is over.
  virtual void finish() = 0;
  /// How much of the stage's time is gone, from 0 to 1; 0 if it has no limit.
  virtual double progress() const = 0;
};

/// A state machine. It knows no MPI, thread, clock or local solver.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  virtual Demand start() = 0;
  /// Takes in a message and says what acting on it needs.
  virtual Demand check(const Message& message) = 0;
  /// Acts on what was demanded, and says what it needs to go on.
  virtual Demand act(Supply& supply, Mailbox& mailbox) = 0;
  /// The run is over, but this message was on its way. Keeps any solution that it tells of, and starts nothing new.
  virtual void wind_down(const Message& message, Mailbox& mailbox) = 0;
};

}  // namespace mva::core
