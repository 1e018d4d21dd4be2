// An algorithm that is given for one run, as the Python package does, and is not built in. It can only propose values,
// so whatever it does, the runtime gives true costs and claims no proof.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

struct PlainMessage {
  int kind = 0;         ///< a position in OwnAlgorithm::kinds
  AgentId agent;        ///< the sender or the receiver
  std::string content;  ///< see user_defined/plain_data.hpp
};

/// All that one of its agents can see and do, during a turn. Values are by variable of the subproblem, and in range.
class AgentContext {
 public:
  virtual ~AgentContext() = default;
  virtual const AgentSetup& setup() const = 0;
  virtual const std::vector<AgentId>& neighbours() const = 0;
  /// To a neighbour, if it works in rounds.
  virtual void send(PlainMessage message) = 0;
  /// In rounds: once at the start, and once at the end of each round.
  virtual void propose(std::span<const Value> values) = 0;
  /// After this turn it has no other.
  virtual void finish() = 0;

  virtual Score row(std::span<const Value> values) = 0;
  /// The row, and the shared functions.
  virtual Score cost(std::span<const Value> values) = 0;
  /// Writes the best interface values into `values`, and returns what they gain. If nothing gains, they are others
  /// that cost the same, if there are any.
  virtual Score respond(std::span<Value> values) = 0;
  /// Tables over interface variables that add up to every row.
  virtual std::vector<CostTable> factors() = 0;
};

/// It is made, called and destroyed on one thread, the same for all agents of a rank.
class OwnAgent {
 public:
  virtual ~OwnAgent() = default;
  /// The first has no messages. In rounds, each later one has those of one step, by sender; it returns whether it has
  /// ended a round. Otherwise it has one message.
  virtual bool take_turn(std::span<const PlainMessage> messages) = 0;
};

class OwnAlgorithm {
 public:
  static constexpr std::string_view kPrefix = "python:";
  static constexpr int kMostKinds = 250;

  virtual ~OwnAlgorithm() = default;
  virtual std::unique_ptr<OwnAgent> make_agent(AgentContext& context) const = 0;

  std::string name;                ///< with the prefix
  std::vector<std::string> kinds;  ///< of its messages
  bool in_rounds = false;
  bool bears_loss = false;
};

}  // namespace mva::core
