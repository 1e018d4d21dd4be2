#include <algorithm>
#include <mutex>

#include "api/access.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "local_solvers/choice.hpp"
#include "local_solvers/plugged.hpp"
#include "runtime/network/meeting.hpp"
#include "runtime/solutions/report.hpp"

namespace mva {
namespace {

std::optional<double> in_file_terms(const core::Result& result, std::optional<core::Cost> cost) {
  return cost ? core::parse_real(result.scale.show(*cost)) : std::nullopt;
}

template <class List>
std::vector<std::string> names_in(const std::optional<List>& list) {
  std::vector<std::string> names;
  if (list) std::ranges::transform(list->constraints, std::back_inserter(names), &core::NamedConstraint::name);
  return names;
}

void check_new_solver(const std::string& name, const LocalSolver* solver) {
  std::vector<std::string> taken = core::local_solver_names();
  taken.insert(taken.end(), {"russian_doll", "none", ""});  // results use these
  if (std::any_of(taken.begin(), taken.end(),
                  [&](const std::string& other) { return core::lower(other) == core::lower(name); })) {
    throw InputError("there is already a local solver called " + core::quote(name));
  }
  if (solver == nullptr) throw InputError("the local solver " + core::quote(name) + " is null");
}

}  // namespace

Options::Options() : impl_(std::make_unique<Impl>()) {}
Options::Options(Options&&) noexcept = default;
Options& Options::operator=(Options&&) noexcept = default;
Options::~Options() = default;

Options& Options::set(const std::string& key, const std::string& value, const std::string& agent) {
  if (key == "json" || key == "quiet") throw InputError(key + " is an option of the program only");
  impl_->settings.push_back(core::Options({{key, value, agent}}, impl_->solvers, impl_->algorithm).settings.front());
  return *this;
}

Options& Options::use_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver,
                                   const std::string& agent) {
  check_new_solver(name, solver.get());
  for (const auto& [other, given] : impl_->solvers) {
    if (core::lower(other) == core::lower(name) && given != solver)
      throw InputError("there is already a local solver called " + core::quote(name));
  }
  impl_->solvers.emplace(name, std::move(solver));
  return set("local_solver", name, agent);
}

Options& Options::warm_start(const std::map<std::string, std::string>& plan) {
  core::SavedResult saved{"the warm start", {}, true, {}};
  for (const auto& [variable, value] : plan) saved.assignment[variable] = {core::Label::Kind::text, value};
  impl_->plan = std::make_shared<core::SavedResult>(std::move(saved));
  std::erase_if(impl_->settings, [](const core::Setting& setting) { return setting.key == "warm_start"; });
  return *this;
}

Options& Options::on_progress(std::function<void(const std::string&)> callback) {
  impl_->on_progress = std::move(callback);
  return *this;
}

Options& Options::on_solution(std::function<void(const Result&)> callback) {
  impl_->on_solution = std::move(callback);
  return *this;
}

Options& Options::cancel_when(std::function<bool()> cancelled) {
  impl_->cancelled = std::move(cancelled);
  return *this;
}

Status Result::status() const {
  static_assert(static_cast<int>(Status::infeasible) == static_cast<int>(core::Verdict::infeasible) &&
                static_cast<int>(Status::optimal) == static_cast<int>(core::Verdict::optimal));
  return static_cast<Status>(impl_->result.status);
}
std::optional<double> Result::cost() const {
  return in_file_terms(impl_->result, impl_->result.cost());
}
int Result::changed() const {
  return impl_->result.changes.variables;
}
std::vector<std::string> Result::lost() const {
  return impl_->result.attendance ? impl_->result.attendance->second : std::vector<std::string>();
}
std::optional<double> Result::bound() const {
  return in_file_terms(impl_->result, impl_->result.standing.bound);
}
const std::map<std::string, std::string>& Result::assignment() const {
  std::call_once(impl_->spelled, [&] {
    for (const core::Assigned& entry : impl_->result.shown_assignment())
      impl_->assignment[entry.variable] = entry.value.text;
  });
  return impl_->assignment;
}
std::vector<std::string> Result::conflict() const {
  return names_in(impl_->result.advice.conflict);
}
bool Result::conflict_minimal() const {
  return impl_->result.advice.conflict && impl_->result.advice.conflict->minimal;
}
std::vector<std::string> Result::violated() const {
  return names_in(impl_->result.advice.violation);
}
std::vector<Alternative> Result::alternatives() const {
  std::vector<Alternative> all;
  if (!impl_->result.advice.alternatives) return all;
  for (const auto& [cost, assignment] : impl_->result.advice.alternatives->solutions) {
    all.push_back({in_file_terms(impl_->result, cost).value(), {}});
    for (const core::Assigned& entry : assignment) all.back().assignment[entry.variable] = entry.value.text;
  }
  return all;
}
std::string Result::json() const {
  return core::to_json(impl_->result);
}
std::vector<Milestone> Result::history() const {
  const core::Result& result = impl_->result;
  std::vector<Milestone> history;
  for (const core::Standing& point : result.history)
    history.push_back({point.seconds, in_file_terms(result, point.cost), in_file_terms(result, point.bound)});
  return history;
}
std::string Result::report() const {
  return core::report_of(impl_->result);
}
const std::vector<std::string>& Result::warnings() const {
  return impl_->warnings;
}

Result detail::Access::wrap(core::Result result, std::vector<std::string> warnings) {
  // Throwing would lose the result together with its file.
  if (!result.unsaved.empty()) warnings.push_back(result.unsaved);
  auto impl = std::make_shared<Result::Impl>();
  impl->result = std::move(result);
  impl->warnings = std::move(warnings);
  Result wrapped;
  wrapped.impl_ = std::move(impl);
  return wrapped;
}

detail::Callbacks::Callbacks(Access::OptionsImpl options) : options_(std::move(options)) {
  caller.warn = [this](const std::string& warning) {
    const std::lock_guard lock(mutex_);
    warnings_.push_back(warning);
  };
  caller.own_solvers = options_.solvers;
  caller.own_algorithm = options_.algorithm;
  caller.recorder = options_.recorder;
  caller.wants_conflict = !options_.recorder;  // it would count towards the time of an experiment
  if (options_.on_progress) {
    caller.progress = [this](const core::Progress& progress) { options_.on_progress(core::describe(progress)); };
    caller.waits = options_.on_progress;
  }
  if (options_.cancelled) caller.cancelled = options_.cancelled;
  if (options_.on_solution)
    caller.improved = [this](const core::Result& result) { options_.on_solution(Access::wrap(result, {})); };
}

core::Job detail::Callbacks::job_without_problem(std::vector<std::string> inputs) const {
  core::Job job{core::Options(options_.settings, caller.own_solvers, caller.own_algorithm), nullptr, std::move(inputs)};
  if (job.options.warm_start.empty()) job.plan = options_.plan;
  return job;
}

std::vector<std::string> detail::Callbacks::take_warnings() {
  const std::lock_guard lock(mutex_);
  return std::exchange(warnings_, {});
}

Result detail::Access::solve(const Problem& problem, const Options& options, core::Transport* transport) {
  Callbacks callbacks(*options.impl_);
  core::Caller& caller = callbacks.caller;
  caller.is_party = problem.impl_->agreement != nullptr;
  std::string report;
  caller.job = [&] {
    core::Job job = callbacks.job_without_problem(problem.impl_->paths);
    job.problem = [&](const core::Stop& stop, const core::ReadOptions& reading) {
      return problem.impl_->build(caller.warn, stop, reading);
    };
    if (caller.is_party) job.party = problem.impl_->build_party(caller.warn);
    report = job.options.report;
    return job;
  };
  std::unique_ptr<core::Transport> own;
  if (transport == nullptr && caller.is_party) {
    caller.job = [job = caller.job()] { return job; };
    own = core::meet(caller.job(), caller);
  } else if (transport == nullptr) {
    own = core::lone_transport();
  }
  core::Result result = core::run(own ? *own : *transport, caller);
  try {
    if (!report.empty()) core::write_file(report, core::report_of(result));
  } catch (const RunError& error) {
    caller.warn(error.what());
  }
  return wrap(std::move(result), callbacks.take_warnings());
}

Result solve(const Problem& problem, const Options& options) {
  return detail::Access::solve(problem, options, nullptr);
}

void register_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver) {
  check_new_solver(name, solver.get());
  core::add_plugged_solver(name, std::move(solver));
}

}  // namespace mva
