#include "agents/agent.hpp"

#include "base/thresholds.hpp"

namespace mva::core {

using Kind = Demand::Kind;

Agent::Agent(std::unique_ptr<Algorithm> algorithm, MvaTable& table, Mailbox& mailbox, double& clock,
             PhaseSeconds& seconds)
    : algorithm_(std::move(algorithm)), table_(table), mailbox_(mailbox), clock_(clock), seconds_(seconds) {
  algorithm_->fetch_by([this](const Demand& demand) -> Supply& {
    const Stopwatch watch;
    fetch(demand);
    const double taken = watch.seconds();
    seconds_.local += taken;
    seconds_.global -= taken;
    return supply_;
  });
}

bool Agent::receive(const Message& message, double latency, Stopwatch& watch) {
  clock_ = std::max(clock_, message.clock + latency);
  Demand demand;
  timed(seconds_.check, watch, [&] { demand = algorithm_->check(message); });
  return demand.kind != Kind::wait && proceed(demand, watch);
}

bool Agent::proceed(Demand demand, Stopwatch& watch) {
  while (demand.kind != Kind::wait && demand.kind != Kind::pause) {
    supply_.rows.clear();
    supply_.tables.clear();
    if (demand.kind != Kind::nothing) timed(seconds_.local, watch, [&] { fetch(demand); });
    timed(seconds_.global, watch, [&] { demand = algorithm_->act(supply_); });
  }
  return demand.kind == Kind::pause;
}

bool Agent::start(Stopwatch& watch) {
  Demand demand;
  timed(seconds_.local, watch, [&] { table_.prepare(); });
  timed(seconds_.global, watch, [&] { demand = algorithm_->start(); });
  return proceed(demand, watch);
}

bool Agent::resume(Stopwatch& watch) {
  return proceed({Kind::nothing}, watch);
}

void Agent::wind_down(const Message& message, Stopwatch& watch) {
  timed(seconds_.check, watch, [&] { algorithm_->wind_down(message); });
}

void Agent::fetch(const Demand& demand) {
  if (demand.kind == Kind::rows) {
    supply_.rows.resize(demand.count);
    table_.score(demand.values, supply_.rows);
    if (table_.has_functions()) mailbox_.checks.add(demand.count);
  } else if (demand.kind == Kind::whole) {
    mailbox_.hurry();
    supply_.tables = table_.whole(demand.values);
  } else if (demand.kind == Kind::opened) {
    mailbox_.hurry();
    table_.open(thresholds.opened_work);
    supply_.functions = table_.opened().functions;
  } else if (demand.kind == Kind::priced) {
    mailbox_.hurry();
    algorithm_->solve_priced();
  } else {
    supply_.tables = table_.bounds();
    rows_at_last_bounds_ = table_.rows_solved();
  }
  supply_.better_bounds = table_.rows_solved() > 1.05 * rows_at_last_bounds_;
}

template <class Work>
void Agent::timed(double& phase, Stopwatch& watch, Work&& work) {
  const auto end_phase = [&] {
    const double seconds = watch.lap();
    phase += seconds;
    clock_ += seconds;
    if (!mailbox_.outbox_->empty() && mailbox_.post(clock_)) watch.lap();  // serializing is no agent's time
  };
  try {
    work();
  } catch (const Interrupted&) {
    end_phase();
    throw;
  }
  end_phase();
}

}  // namespace mva::core
