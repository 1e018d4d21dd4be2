// Where no proof is at hand, local search, the bound and the proof take turns, each some times as long as the last.
//
// Each turn of local search earns the proof a share of its length: little while the cost is falling, most of the time
// once it has stopped, and next to none if the proof cannot finish.
#pragma once

#include "runtime/planning/steps.hpp"

namespace mva::core {

class Turns {
 public:
  explicit Turns(Steps& steps);

  /// One turn, of about this length.
  void improve(double seconds);
  /// Turns until the proof has earned this long.
  void earn(double seconds);
  /// Turns of both, until the run is over. The proof's first is expected to take `start` seconds at least.
  void alternate(Steps::Attempt (Steps::*proof)(double seconds), double start);
  /// Without a time limit, until it gains no more.
  void improve_alone();

 private:
  double share_of_proof() const;
  /// A turn, if the proof needs this much credit for its next.
  void take(double needed);

  Steps& steps_;
  double credit_;
  double last_length_ = 0;
  int stale_ = 0;  // turns in a row that gained nothing to speak of
  bool hopeless_ = false;
  bool bound_may_rise_ = true;
  double share_of_cooling_;
};

}  // namespace mva::core
