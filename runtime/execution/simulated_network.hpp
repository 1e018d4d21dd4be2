// Delays and loses messages at random, and hands them out in the order in which they would arrive.
#pragma once

#include <unordered_map>

#include "agents/message.hpp"
#include "runtime/options.hpp"

namespace mva::core {

/// What happens to a message depends only on the seed, its two agents, and how many went between them before.
class Disturbances {
 public:
  Disturbances(const Options& options, const Skeleton& skeleton, int stage);

  struct Draw {
    double delay = 0;
    bool lost = false;
  };
  /// Once for each message, in the order of sending.
  Draw draw(const Message& message);
  /// The others stay within one agent.
  bool travels(const Message& message) const { return party_of_[message.from] != party_of_[message.to]; }

 private:
  const std::vector<int>& party_of_;
  std::uint64_t key_;
  double delay_;
  double loss_;
  std::unordered_map<std::uint64_t, std::uint64_t> drawn_;  // by pair
};

/// The order follows a clock on which only messages take time, so it does not depend on the machine.
class SimulatedNetwork {
 public:
  SimulatedNetwork(const Options& options, const Skeleton& skeleton, int stage, std::int64_t& lost);

  bool empty() const { return heap_.empty(); }
  void put(Message message);
  Message take();

 private:
  struct UnderWay {
    double due;
    std::int64_t number;
    Message message;
    bool operator<(const UnderWay& other) const { return std::tie(other.due, other.number) < std::tie(due, number); }
  };

  Disturbances disturbances_;
  double latency_;
  double pause_;  // an agent that pauses again and again must let the others' messages come
  std::int64_t& lost_;
  double now_ = 0;
  std::int64_t put_ = 0;
  std::unordered_map<std::uint64_t, double> last_due_;  // by pair, since no message overtakes one between the same two
  std::vector<UnderWay> heap_;
};

}  // namespace mva::core
