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
#include "formats/as_written.hpp"
#include "formats/saved_result.hpp"
#include "model/partition.hpp"
#include "runtime/communication/launcher.hpp"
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

void check_files(const Request& request, const Job& job) {
  std::vector<std::string> taken = job.inputs;
  taken.push_back(job.options.distribution);
  for (const std::string& output : {request.output, request.run_metrics, request.end_metrics}) {
    if (output.empty()) continue;
    for (const std::string& other : taken) {
      if (!other.empty() && same_file(output, other))
        throw InputError(fmt::format("writing {} would overwrite {}; choose another name", output, other));
    }
    taken.push_back(output);
  }
  if (!request.output.empty()) check_writable(request.output);
}

class Command {
 public:
  explicit Command(const std::vector<std::string>& words) : request_(read_request(words)) {}

  std::optional<double> time_limit() const { return Options(request_.settings).time_limit; }

  Job job() {
    Job job = make_job(request_.files, request_.settings, print_warning);
    if (!job.problem) throw InputError("pydcop needs the whole problem, not a folder");
    check_files(request_, job);
    job.problem = [this, read = job.problem, options = job.options](const Stop& stop, const ReadOptions& reading) {
      Problem problem = read(stop, reading);
      if (problem.agents.empty() && options.distribution.empty() && !options.partition)
        place_unowned(problem, count(problem.variables), stop);
      const std::lock_guard lock(mutex_);
      // Only now, so that a mistake in the command does not cost the metrics of an earlier run.
      files_.emplace(request_);
      problem_ = problem;
      // An exact algorithm must still find the least penalty where some cannot be avoided.
      if (options.algorithm != "auto" && !algorithm_named(options.algorithm).proves)
        Violations(problem.scale, request_.infinity).forbid(problem);
      return problem;
    };
    return job;
  }

  void note(const Moment& moment, const CostScale& scale) {
    const std::lock_guard lock(mutex_);
    files_->note(moment, scale);
  }

  /// Writes every output that it can, and then throws the last error.
  void present(const Result& result) {
    const std::lock_guard lock(mutex_);
    const std::vector<Assigned>& assignment = result.standing.cost ? result.assignment : result.nearest;
    const StopReason reason = result.stop_reason;
    Metrics metrics{reason == StopReason::finished     ? "FINISHED"
                    : reason == StopReason::time_limit ? "TIMEOUT"
                                                       : "STOPPED",
                    result.cycles,
                    result.standing.seconds,
                    std::nullopt,
                    0,
                    {result.messages.external + result.messages.internal, result.messages.bytes}};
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

 private:
  void price(const std::vector<Assigned>& assignment, Metrics& metrics) const {
    SavedResult named;
    for (const Assigned& entry : assignment) named.assignment[entry.variable] = entry.value;
    const Violations violations(problem_.scale, request_.infinity);
    Cost total = -problem_.scale.offset;
    std::set<std::string_view> violated;  // a global constraint is several functions
    for (const ConstraintCost& constraint : price_constraints(problem_, named.values_in(problem_))) {
      if (violations.include(constraint.cost)) violated.insert(constraint.name);
      total += violations.include(constraint.cost) ? 0 : *constraint.cost;
    }
    metrics.violation = count(violated);
    metrics.cost = problem_.scale.show(total);
  }

  const Request request_;
  std::mutex mutex_;
  std::optional<MetricFiles> files_;
  Problem problem_;
};

}  // namespace
}  // namespace pydcop

int solve_as_pydcop(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave) {
  pydcop::Command command(arguments.files);
  Caller caller;
  caller.started = started;
  caller.time_limit = command.time_limit();
  caller.job = [&] {
    refuse_unjoined_copies(transport.rank_info().ranks);
    return command.job();
  };
  caller.cancelled = stop_signalled;
  caller.warn = print_warning;
  caller.recorder = [&](const Moment& moment, const CostScale& scale) { command.note(moment, scale); };
  caller.keeps_nearest = true;
  caller.wants_conflict = false;
  return run_to_the_end(transport, caller, leave, [&](const Result& result) { command.present(result); });
}

}  // namespace mva::core
