// Makes a run's row of an experiment from its history and its result.
#pragma once

#include <mutex>

#include "formats/experiments/entry.hpp"
#include "runtime/solutions/moment.hpp"
#include "runtime/solutions/result.hpp"

namespace mva::core {

class EntryRecorder {
 public:
  /// As Caller::recorder. Any thread may call.
  void note(const Moment& moment, const CostScale& scale);
  /// `run` says which one it is.
  Entry entry(Entry run, const Result& result, double seconds);

 private:
  std::mutex mutex_;
  std::optional<Cost> best_;
  std::vector<std::string> curve_;
  std::vector<std::string> effort_;
};

Entry failed_entry(Entry run, std::string_view error);

}  // namespace mva::core
