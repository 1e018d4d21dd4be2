// The clock and the files of a scenario. Each stretch between its events is a run of its own.
#pragma once

#include <atomic>
#include <set>

#include "cli/pydcop/rehosting.hpp"
#include "cli/pydcop/request.hpp"

namespace mva::core::pydcop {

class ScenarioPlayer {
 public:
  /// `inputs` are the files of the problem. Throws InputError.
  ScenarioPlayer(const Request& request, const std::vector<std::string>& inputs, const Stopwatch& started);
  ScenarioPlayer(const ScenarioPlayer&) = delete;
  ScenarioPlayer& operator=(const ScenarioPlayer&) = delete;

  /// Those that it may write.
  std::vector<std::string> outputs() const;
  /// Starts the clock. Every variable has an owner.
  void begin(const Problem& problem);
  /// These two may be asked from any thread.
  bool is_event_due() const { return started_.seconds() >= due_at_; }
  bool has_event_before(double seconds) const { return due_at_ < seconds; }
  /// Before another run: it must not be stopped for the event that it is to begin with.
  void hold() { held_at_ = due_at_.exchange(INFINITY); }
  /// Waits for that event, unless a signal comes, and then plays all that are due.
  void play(Problem& problem);

 private:
  void note_next_event();
  void write_outputs(const Rehosting& rehosting, const Problem& problem);

  Stopwatch started_;
  int replicas_;
  Source source_;
  std::vector<Event> events_;
  HostingTerms terms_;
  std::vector<Rehosting> rehostings_;
  std::size_t next_ = 0;
  int removals_ = 0;
  std::set<std::string> gone_;
  double began_at_ = 0;
  double held_at_ = 0;
  std::atomic<double> due_at_ = INFINITY;
};

}  // namespace mva::core::pydcop
