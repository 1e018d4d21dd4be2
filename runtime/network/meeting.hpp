// How parties that were started in any order find each other for one run.
#pragma once

#include "runtime/run.hpp"

namespace mva::core {

/// The wait for parties that have not been seen yet.
class FirstWait {
 public:
  explicit FirstWait(const Options& options);
  /// Now and then it says for whom. Throws RunError once it is cancelled, or has waited in vain.
  void go_on(const std::string& missing, const Caller& caller);

 private:
  double patience_;
  double next_line_ = 1;
  Stopwatch clock_;
};

/// Returns when this party is connected to all others; it listens no longer. It hears `cancelled`, and calls `warn` and
/// `waits`. Throws InputError if the keys, agreements or versions do not fit, and RunError if it has waited in vain.
/// It leaves `caller` ready for the run, whose time counts from here.
std::unique_ptr<Transport> meet(const Job& job, Caller& caller);

}  // namespace mva::core
