#include "agents/agent.hpp"

namespace mva::core {

using Kind = Demand::Kind;

bool Agent::receive(const Message& message) {
  clock_ = std::max(clock_, message.clock);
  watch_.lap();
  Demand demand;
  timed(seconds_.check, [&] { demand = algorithm_->check(message); });
  return proceed(demand);
}

bool Agent::proceed(Demand demand) {
  while (demand.kind != Kind::wait && demand.kind != Kind::pause) {
    supply_.rows.clear();
    supply_.tables.clear();
    if (demand.kind != Kind::nothing) timed(seconds_.local, [&] { fetch(demand); });
    timed(seconds_.global, [&] { demand = algorithm_->act(supply_, mailbox_); });
  }
  return demand.kind == Kind::pause;
}

bool Agent::start() {
  watch_.lap();
  timed(seconds_.local, [&] { table_.prepare(); });
  return proceed(algorithm_->start());
}

bool Agent::resume() {
  watch_.lap();
  return proceed({Kind::nothing});
}

void Agent::fetch(const Demand& demand) {
  if (demand.kind == Kind::rows) {
    supply_.rows.resize(demand.count);
    table_.score(demand.values, supply_.rows);
  } else if (demand.kind == Kind::whole) {
    supply_.tables = table_.whole(demand.values);
  } else {
    supply_.tables = table_.bounds();
    rows_at_last_bounds_ = table_.rows_solved();
  }
  supply_.better_bounds = table_.rows_solved() > 1.05 * rows_at_last_bounds_;
}

template <class Work>
void Agent::timed(double& phase, Work&& work) {
  const auto charge = [&] {
    const double seconds = watch_.lap();
    phase += seconds;
    clock_ += seconds;
  };
  try {
    work();
  } catch (const Interrupted&) {
    charge();
    throw;
  }
  charge();
}

}  // namespace mva::core
