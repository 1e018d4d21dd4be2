// The draws, and the heap of what is under way.
#include "runtime/execution/simulated_network.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "base/text.hpp"

namespace mva::core {
namespace {

std::uint64_t pair_of(const Message& message) {
  return static_cast<std::uint64_t>(static_cast<int>(message.from)) << 32 |
         static_cast<std::uint64_t>(static_cast<int>(message.to));
}

}  // namespace

Disturbances::Disturbances(const Options& options, const Skeleton& skeleton, int stage)
    : party_of_(skeleton.party_of),
      key_(mix(mix(options.seed, stable_hash("network")), stage)),
      delay_(options.delay),
      loss_(options.loss) {}

Disturbances::Draw Disturbances::draw(const Message& message) {
  if (!travels(message)) return {};
  Random random(mix(key_, pair_of(message)), 2 * drawn_[pair_of(message)]++);
  return {delay_ * random.unit(), random.unit() < loss_};
}

SimulatedNetwork::SimulatedNetwork(const Options& options, const Skeleton& skeleton, int stage, std::int64_t& lost)
    : disturbances_(options, skeleton, stage),
      latency_(options.latency),
      pause_((options.latency + options.delay) / 100),
      lost_(lost) {}

void SimulatedNetwork::put(Message message) {
  const Disturbances::Draw draw = disturbances_.draw(message);
  message.clock += draw.delay;
  message.lost = draw.lost;
  lost_ += draw.lost ? 1 : 0;
  double& due = last_due_[pair_of(message)];
  due = std::max(due, now_ + (disturbances_.travels(message) ? latency_ + draw.delay : pause_));
  heap_.push_back({due, put_++, std::move(message)});
  std::push_heap(heap_.begin(), heap_.end());
}

Message SimulatedNetwork::take() {
  std::pop_heap(heap_.begin(), heap_.end());
  now_ = heap_.back().due;
  Message message = std::move(heap_.back().message);
  heap_.pop_back();
  return message;
}

}  // namespace mva::core
