// The messages that wait for this rank's agents, first in, first out.
#pragma once

#include <algorithm>

#include "agents/message.hpp"
#include "base/random.hpp"
#include "runtime/execution/simulated_network.hpp"

namespace mva::core {

/// It is two lists: one is handed out, in place, while the other fills. So a message is never moved while it is being
/// handled, and in a steady state nothing is allocated.
class MessageQueue {
 public:
  /// With a key, the order is random, but for the messages between any one pair of agents.
  explicit MessageQueue(std::optional<std::uint64_t> shuffle_key) {
    if (shuffle_key) shuffle_.emplace(*shuffle_key);
  }

  /// From now on, that decides the order.
  void simulate(std::unique_ptr<SimulatedNetwork> network) { network_ = std::move(network); }

  bool empty() const { return at_ == now_.size() && later_.empty() && (!network_ || network_->empty()); }
  void push(Message&& message) { later_.push_back(std::move(message)); }

  /// Null if there is none. It is valid until the next call.
  const Message* next() {
    if (at_ > 0) now_[at_ - 1].payload.clear();
    if (network_) {
      keep_only_the_earliest();
    } else if (shuffle_) {
      bring_any_to_the_front();
    }
    if (at_ == now_.size()) {
      now_.clear();
      now_.swap(later_);
      at_ = 0;
    }
    return at_ < now_.size() ? &now_[at_++] : nullptr;
  }

 private:
  void keep_only_the_earliest() {
    for (Message& message : later_) network_->put(std::move(message));
    later_.clear();
    if (!network_->empty()) later_.push_back(network_->take());
  }

  void bring_any_to_the_front() {
    now_.erase(now_.begin(), now_.begin() + static_cast<std::ptrdiff_t>(std::exchange(at_, 0)));
    std::move(later_.begin(), later_.end(), std::back_inserter(now_));
    later_.clear();
    if (now_.empty()) return;
    const Message& any = now_[shuffle_->below(count(now_))];
    const auto first =
        std::find_if(now_.begin(), now_.end(), [&](const Message& m) { return m.from == any.from && m.to == any.to; });
    std::rotate(now_.begin(), first, first + 1);
  }

  std::vector<Message> now_;
  std::size_t at_ = 0;
  std::vector<Message> later_;
  std::optional<Random> shuffle_;
  std::unique_ptr<SimulatedNetwork> network_;
};

}  // namespace mva::core
