// Keeps a user's agent in step with its neighbours. Unlike in common/rounds.hpp, it may send each any number of
// messages in a step, so the last one says that it is the last.
#pragma once

#include <deque>

#include "algorithms/own_algorithm.hpp"

namespace mva::core::user_defined {

/// What a message is the last of.
enum class Ends : std::uint8_t { nothing, step, round, run };

class Barrier {
 public:
  struct Held {
    PlainMessage message;
    Ends ends;
    std::int64_t checks;
    bool is_heard;  ///< it has content, and is not lost
  };

  explicit Barrier(std::size_t neighbours) : lines_(neighbours), missing_(count(lines_)) {}

  void hold(int neighbour, Held held);
  bool is_open() const { return missing_ == 0; }
  /// Once it is open: adds the step's messages to `heard`. Returns a neighbour whose step has not ended as this agent's
  /// own has, or -1.
  int pass(Ends own, std::vector<PlainMessage>& heard, CheckCount& checks);

  bool has_finished(int neighbour) const { return lines_[neighbour].has_finished; }
  /// While it is closed.
  int awaited() const;

 private:
  struct Line {
    std::deque<Held> held;
    int steps = 0;  // that are complete among those
    bool has_finished = false;

    bool is_missing() const { return steps == 0 && !has_finished; }
  };

  std::vector<Line> lines_;
  int missing_;
};

}  // namespace mva::core::user_defined
