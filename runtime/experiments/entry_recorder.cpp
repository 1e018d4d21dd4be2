// Thins the curve out as it grows.
#include "runtime/experiments/entry_recorder.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core {

void EntryRecorder::note(const Moment& moment, const CostScale& scale) {
  constexpr std::size_t kLongestCurve = 200;
  const std::lock_guard lock(mutex_);
  if (!moment.best || std::exchange(best_, moment.best) == moment.best) return;
  for (std::vector<std::string>* points : {&curve_, &effort_}) {
    if (points->size() < kLongestCurve) continue;
    for (std::size_t at = 1; at < kLongestCurve / 2; ++at) (*points)[at] = std::move((*points)[2 * at]);
    points->resize(kLongestCurve / 2);
  }
  curve_.push_back(fmt::format("[{},{:.6f},{}]", moment.round, moment.wall, scale.show(*moment.best)));
  effort_.push_back(fmt::format("[{:.6f},{},{}]", moment.simulated, moment.traffic.messages, moment.checks));
}

Entry EntryRecorder::entry(Entry run, const Result& result, double seconds) {
  const auto show = [&](std::optional<Cost> cost) { return cost ? result.scale.show(*cost) : ""; };
  const std::lock_guard lock(mutex_);
  run.status = name_of(result.status);
  run.stop_reason = name_of(result.stop_reason);
  run.objective = result.scale.maximise ? "max" : "min";
  run.cost = show(result.cost());
  run.bound = show(result.standing.bound);
  run.cycles = std::to_string(result.cycles);
  run.wall = fmt::format("{:.6f}", std::max(result.standing.seconds, seconds));
  if (!result.agents.empty()) {  // else there was no time to collect the metrics
    run.simulated = fmt::format("{:.6f}", result.simulated_seconds);
    run.messages = std::to_string(result.messages.external + result.messages.internal);
    run.bytes = std::to_string(result.messages.bytes);
  }
  run.nccc = result.checks > 0 ? std::to_string(result.checks) : "";
  run.curve = "[" + join(curve_, ",") + "]";
  run.effort = "[" + join(effort_, ",") + "]";
  return run;
}

Entry failed_entry(Entry run, std::string_view error) {
  run.status = Entry::kFailed;
  run.error = printable(error);
  return run;
}

}  // namespace mva::core
