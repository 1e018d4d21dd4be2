// A side solve is a run of `auto` within this process, which has no outputs.
#include "runtime/follow_ups/side_solver.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cmath>

namespace mva::core {

double SideSolver::patience() const {
  constexpr double kLeastSeconds = 10;
  return options_.time_limit ? seconds_left() : std::max(kLeastSeconds, 3 * seconds_before_);
}

SideSolver::Answer SideSolver::solve(const Problem& problem, double seconds, Cost least) const {
  if (stopped()) return {};
  std::vector<Setting> settings{{"threads", std::to_string(resources_.threads.count())},
                                {"memory_limit", fmt::format("{:.0f}", std::max(resources_.memory.available(), 1.0))},
                                {"seed", std::to_string(options_.seed)},
                                {"device", "cpu"}};
  seconds = std::min(seconds, seconds_left());
  if (std::isfinite(seconds)) settings.push_back({"time_limit", fmt::format("{:.6f}", std::max(seconds, 1e-3))});
  std::atomic<bool> reached = false;
  Caller caller;
  caller.wants_conflict = false;
  caller.job = [&] {
    return Job{Options(settings), [&](const Stop& /*stop*/, const ReadOptions& /*reading*/) { return problem; }, {}};
  };
  caller.cancelled = [&] { return reached || resources_.stop.requested(); };
  if (least > 0) caller.improved = [&](const Result& better) { reached = better.standing.cost <= least; };
  Result result;
  try {
    result = run(*lone_transport(), caller);
  } catch (const RunError&) {
    return {};
  }
  Answer answer{result.status, result.standing.cost.value_or(kForbidden), values_of(result.assignment, problem)};
  if (answer.cost <= least && !problem.restricted) answer.status = Verdict::optimal;
  return answer;
}

}  // namespace mva::core
