#include "local_solvers/engines/local_engine.hpp"

#include "base/wire.hpp"

namespace mva::core::engines {

StepResult LocalEngine::step(double seconds) {
  const Stopwatch watch;
  std::vector<Report> all(1);
  Report& own = all[0];
  try {
    setup_.resources.stop.check();
    work(setup_.first_only ? INFINITY : std::min(seconds, std::max(kLongestStep, 20 * setup_.team.message_seconds)));
  } catch (const Interrupted&) {
    own.stopped = true;
  }
  write(own);
  own.seconds = watch.seconds();
  own.cost = setup_.incumbent.target();
  own.solved = own.solved || setup_.offered || !setup_.incumbent.values().empty();
  if (setup_.team.ranks > 1) {
    own.values = setup_.incumbent.values();
    const std::vector<std::string> encoded = setup_.team.exchange(wire::encode(own));
    all.clear();
    for (const std::string& bytes : encoded) all.push_back(wire::decode<Report>(bytes));
  }
  // Each rank has a part of this engine's search, so the bound is the least of theirs.
  StepResult merged{0, kForbidden};
  for (const Report& report : all) {
    merged = {std::max(merged.seconds, report.seconds), std::min(merged.lower_bound, report.bound),
              std::min(merged.upper_bound, report.cost), merged.solved || report.solved,
              merged.interrupted || report.stopped};
    if (!report.values.empty()) setup_.incumbent.offer(report.cost, report.values);
  }
  forecast = all[0].forecast;
  least_step = all[0].least_step;
  hear(all, merged);
  return merged;
}

}  // namespace mva::core::engines
