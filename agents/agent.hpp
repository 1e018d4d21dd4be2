// The loop of the paper's Figure 3. Wait is the time between calls, when the rank serves other agents or sleeps.
#pragma once

#include "agents/algorithm.hpp"
#include "agents/mva_table.hpp"

namespace mva::core {

struct PhaseSeconds {
  double wait = 0;
  double check = 0;
  double local = 0;
  double global = 0;
  MVA_FIELDS(wait, check, local, global)

  double busy() const { return check + local + global; }
};

class Agent {
 public:
  /// `clock` is the agent's simulated time; it and `seconds` go on from stage to stage.
  Agent(std::unique_ptr<Algorithm> algorithm, MvaTable& table, Mailbox& mailbox, double& clock, PhaseSeconds& seconds);
  Agent(const Agent&) = delete;

  // Each returns true if the agent has paused and wants to be resumed. The turn counts from the last lap of `watch`,
  // and laps it, so that one reading of the clock ends one agent's turn and starts the next one's.
  bool start(Stopwatch& watch);
  bool receive(const Message& message, double latency, Stopwatch& watch);
  bool resume(Stopwatch& watch);
  void wind_down(const Message& message, Stopwatch& watch);
  void inspect(const Message& message, const Inspector& inspector) { algorithm_->inspect(message, inspector); }
  void conclude() { algorithm_->conclude(); }

  std::string awaited() const { return algorithm_->awaited(); }

 private:
  template <class Work>
  void timed(double& phase, Stopwatch& watch, Work&& work);
  bool proceed(Demand demand, Stopwatch& watch);
  void fetch(const Demand& demand);

  std::unique_ptr<Algorithm> algorithm_;
  MvaTable& table_;
  Mailbox& mailbox_;
  double& clock_;
  PhaseSeconds& seconds_;
  Supply supply_;
  double rows_at_last_bounds_ = 0;
};

}  // namespace mva::core
