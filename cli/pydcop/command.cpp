// `mva-agent pydcop`: solves as asked, and answers as pyDCOP would.
#include <fmt/core.h>

#include <mutex>
#include <set>

#include "algorithms/plan.hpp"
#include "base/files.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/console.hpp"
#include "cli/pydcop/metrics.hpp"
#include "cli/pydcop/scenario_player.hpp"
#include "formats/as_written.hpp"
#include "formats/saved_result.hpp"
#include "model/partition.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/inputs.hpp"
#include "runtime/solutions/report.hpp"

namespace mva::core {
namespace pydcop {
namespace {

/// pyDCOP counts a constraint that costs its `infinity` as a violation, and leaves it out of the cost.
class Violations {
 public:
  Violations(const CostScale& scale, const std::optional<Decimal>& infinity) {
    const Wide units = infinity ? infinity->units(kMostDecimals) : 0;
    const Wide step = power_of_ten(kMostDecimals - scale.decimals);
    if (infinity && !infinity->infinite && units % step == 0) infinity_ = (scale.maximise ? -units : units) / step;
  }

  bool include(std::optional<Cost> cost) const { return !cost || *cost == infinity_; }

  /// Only a penalty is steered away from, and only where one function is a whole constraint.
  void forbid(Problem& problem) const {
    if (infinity_ <= 0) return;
    std::vector<int> parts(problem.formulas.size());
    for (const Function& function : problem.functions) {
      if (function.formula >= 0) ++parts[function.formula];
    }
    for (Function& function : problem.functions) {
      if (function.formula >= 0 && parts[function.formula] > 1) continue;
      for (Cost& cost : function.costs()) cost = include(cost + function.offset) ? kForbidden : cost;
    }
  }

 private:
  std::optional<Wide> infinity_;
};

void check_files(const Request& request, const Job& job, std::vector<std::string> outputs) {
  std::vector<std::string> taken = job.inputs;
  taken.insert(taken.end(), {job.options.distribution, request.scenario});
  outputs.insert(outputs.end(), {request.output, request.run_metrics, request.end_metrics});
  for (const std::string& output : outputs) {
    if (output.empty()) continue;
    for (const std::string& other : taken) {
      if (!other.empty() && same_file(output, other))
        throw InputError(fmt::format("writing {} would overwrite {}; choose another name", output, other));
    }
    taken.push_back(output);
  }
  if (!request.output.empty()) check_writable(request.output);
}

SavedResult plan_of(const std::vector<Assigned>& assignment) {
  SavedResult plan{"the plan", {}, true, {}};
  for (const Assigned& entry : assignment) plan.assignment[entry.variable] = entry.value;
  return plan;
}

/// Adds the counts of the runs before. A run that ended before it had a solution keeps theirs.
void add_earlier(Result& result, const Result& earlier) {
  result.cycles += earlier.cycles;
  result.messages.add(earlier.messages);
  if (!result.standing.cost && (earlier.standing.cost || result.nearest.empty()))
    std::tie(result.standing.cost, result.assignment, result.nearest) =
        std::tie(earlier.standing.cost, earlier.assignment, earlier.nearest);
  if (result.agents.empty()) return static_cast<void>(result.agents = earlier.agents);
  for (std::size_t agent = 0; agent < earlier.agents.size(); ++agent)
    result.agents[agent].sent += earlier.agents[agent].sent;
}

class Command {
 public:
  Command(const std::vector<std::string>& words, int ranks, const Stopwatch& started)
      : request_(read_request(words)), ranks_(ranks), started_(started) {}

  std::optional<double> time_limit() const { return Options(request_.settings).time_limit; }
  bool has_scenario() const { return !request_.scenario.empty(); }
  bool is_event_due() const { return is_playing_ && player_->is_event_due(); }

  bool is_followed(StopReason reason) const {
    const bool may_go_on = reason == StopReason::finished || (reason == StopReason::signal && is_event_due());
    return is_playing_ && may_go_on && !stop_signalled() &&
           player_->has_event_before(options_.time_limit.value_or(INFINITY));
  }

  Job job() { return is_playing_ ? later_job() : first_job(); }

  void note(Moment moment, const CostScale& scale) {
    const std::lock_guard lock(mutex_);
    moment.round += earlier_.cycles;
    moment.traffic += traffic_of(earlier_);
    files_->note(moment, scale);
  }

  void take(Result result) {
    const std::lock_guard lock(mutex_);
    add_earlier(result, earlier_);
    if (!result.is_followed) return present(result);
    earlier_ = std::move(result);
    player_->hold();
  }

 private:
  static Traffic traffic_of(const Result& result) {
    return {result.messages.external + result.messages.internal, result.messages.bytes};
  }

  Job first_job() {
    Job job = make_job(request_.files, request_.settings, print_warning);
    if (!job.problem) throw InputError("pydcop needs the whole problem, not a folder");
    if (has_scenario()) player_.emplace(request_, job.inputs, started_);
    check_files(request_, job, player_ ? player_->outputs() : std::vector<std::string>());
    options_ = job.options;
    job.problem = [this, read = job.problem](const Stop& stop, const ReadOptions& reading) {
      Problem problem = read(stop, reading);
      if (problem.agents.empty() && options_.distribution.empty() && !options_.partition)
        place_unowned(problem, count(problem.variables), stop);
      if (player_) {
        assign_owners(problem, options_, ranks_, print_warning, stop);
        player_->begin(problem);
      }
      const std::lock_guard lock(mutex_);
      // Only now, so that a mistake in the command does not cost the metrics of an earlier run.
      files_.emplace(request_);
      problem_ = std::move(problem);
      is_playing_ = player_.has_value();
      return to_solve();
    };
    if (player_) job.options = with_own_owners();
    return job;
  }

  Job later_job() {
    player_->play(problem_);
    Job job{with_own_owners(), [this](const Stop& /*stop*/, const ReadOptions& /*reading*/) { return to_solve(); }, {}};
    if (earlier_.standing.cost) job.plan = std::make_shared<SavedResult>(plan_of(earlier_.assignment));
    return job;
  }

  /// For a problem that has its owners already.
  Options with_own_owners() const {
    std::vector<Setting> settings = options_.settings;
    std::erase_if(settings, [](const Setting& own) { return own.key == "distribution" || own.key == "partition"; });
    return Options(std::move(settings));
  }

  Problem to_solve() const {
    Problem problem = problem_;
    // An exact algorithm must still find the least penalty where some cannot be avoided.
    if (options_.algorithm != "auto" && !algorithm_named(options_.algorithm).proves)
      Violations(problem.scale, request_.infinity).forbid(problem);
    return problem;
  }

  /// Writes every output that it can, and then throws the last error.
  void present(const Result& result) {
    const std::vector<Assigned>& assignment = result.standing.cost ? result.assignment : result.nearest;
    const StopReason reason = result.stop_reason;
    Metrics metrics{reason == StopReason::finished     ? "FINISHED"
                    : reason == StopReason::time_limit ? "TIMEOUT"
                                                       : "STOPPED",
                    result.cycles,
                    result.standing.seconds,
                    std::nullopt,
                    0,
                    traffic_of(result)};
    if (result.standing.cost || !assignment.empty()) {
      price(assignment, metrics);
    } else {
      print_warning("there is no assignment: " + headline_of(result));
    }
    const std::string json = to_json(metrics, assignment, result);
    std::string error;
    try {
      if (!files_) files_.emplace(request_);
      error = files_->close(metrics);
      if (!request_.output.empty()) write_file(request_.output, json);
    } catch (const RunError& failure) {
      error = failure.what();
    }
    print(json);
    if (!error.empty()) throw RunError(error);
  }

  void price(const std::vector<Assigned>& assignment, Metrics& metrics) const {
    const Violations violations(problem_.scale, request_.infinity);
    Cost total = -problem_.scale.offset;
    std::set<std::string_view> violated;  // a global constraint is several functions
    for (const ConstraintCost& constraint : price_constraints(problem_, plan_of(assignment).values_in(problem_))) {
      if (violations.include(constraint.cost)) violated.insert(constraint.name);
      total += violations.include(constraint.cost) ? 0 : *constraint.cost;
    }
    metrics.violation = count(violated);
    metrics.cost = problem_.scale.show(total);
  }

  const Request request_;
  int ranks_;
  Stopwatch started_;
  Options options_;
  std::optional<ScenarioPlayer> player_;
  std::atomic<bool> is_playing_ = false;
  std::mutex mutex_;
  Result earlier_;  // of all runs before this one
  std::optional<MetricFiles> files_;
  Problem problem_;
};

}  // namespace
}  // namespace pydcop

int solve_as_pydcop(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave) {
  pydcop::Command command(arguments.files, transport.rank_info().ranks, started);
  Caller caller;
  caller.started = started;
  caller.time_limit = command.time_limit();
  caller.job = [&] {
    refuse_unjoined_copies(transport.rank_info().ranks);
    return command.job();
  };
  caller.cancelled = [&] { return stop_signalled() || command.is_event_due(); };
  if (command.has_scenario()) caller.is_followed = [&](StopReason reason) { return command.is_followed(reason); };
  caller.warn = print_warning;
  caller.recorder = [&](const Moment& moment, const CostScale& scale) { command.note(moment, scale); };
  caller.keeps_nearest = true;
  caller.wants_conflict = false;
  return run_to_the_end(transport, caller, leave, [&](const Result& result) { command.take(result); });
}

}  // namespace mva::core
