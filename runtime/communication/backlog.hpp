// Flow control. A rank counts the bytes that it has sent to each rank, itself included, until they have been handed to
// their agents. Nothing is ever held back or refused, which could deadlock: agents that ask are told to pause.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace mva::core {

class Backlog {
 public:
  /// `window` is the bytes that may be under way to one rank, and the same on all ranks.
  Backlog(int ranks, double window)
      : window_(static_cast<std::int64_t>(window)), under_way_(ranks), unconfirmed_(ranks) {}

  bool congested() const { return full_ > 0; }
  void sent(int to, std::int64_t bytes) { change(to, bytes); }
  void confirmed(int by, std::int64_t bytes) { change(by, -bytes); }
  /// Returns the bytes to confirm now, if any. What is left unconfirmed is too little to fill the sender's window.
  std::int64_t handed_out(int from, std::int64_t bytes) {
    return (unconfirmed_[from] += bytes) > window_ / 4 ? std::exchange(unconfirmed_[from], 0) : 0;
  }

 private:
  void change(int rank, std::int64_t bytes) {
    full_ -= under_way_[rank] > window_ ? 1 : 0;
    full_ += (under_way_[rank] += bytes) > window_ ? 1 : 0;
  }

  std::int64_t window_;
  std::vector<std::int64_t> under_way_;
  std::vector<std::int64_t> unconfirmed_;
  int full_ = 0;
};

}  // namespace mva::core
