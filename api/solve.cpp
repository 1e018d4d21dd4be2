#include <algorithm>
#include <mutex>

#include "api/access.hpp"
#include "base/text.hpp"
#include "local_solvers/choice.hpp"
#include "local_solvers/plugged.hpp"

namespace mva {
namespace {

std::optional<double> in_file_terms(const core::Result& result, std::optional<core::Cost> cost) {
  return cost ? core::parse_real(result.scale.show(*cost)) : std::nullopt;
}

}  // namespace

Options::Options() : impl_(std::make_unique<Impl>()) {}
Options::Options(Options&&) noexcept = default;
Options& Options::operator=(Options&&) noexcept = default;
Options::~Options() = default;

Options& Options::set(const std::string& key, const std::string& value, const std::string& agent) {
  if (key == "report" || key == "json" || key == "quiet" || key == "independent")
    throw InputError(key + " is an option of the program only");
  impl_->settings.push_back(core::Options({{key, value, agent}}).settings.front());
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
  return in_file_terms(impl_->result, impl_->result.standing.cost);
}
std::optional<double> Result::bound() const {
  return in_file_terms(impl_->result, impl_->result.standing.bound);
}
const std::map<std::string, std::string>& Result::assignment() const {
  return impl_->assignment;
}
std::string Result::json() const {
  return core::to_json(impl_->result);
}
const std::vector<std::string>& Result::warnings() const {
  return impl_->warnings;
}

Result detail::Access::wrap(core::Result result, std::vector<std::string> warnings) {
  std::map<std::string, std::string> assignment;
  for (const core::Assigned& entry : result.assignment) assignment[entry.variable] = entry.value.text;
  // Throwing would lose the result together with its file.
  if (!result.unsaved.empty()) warnings.push_back(result.unsaved);
  Result wrapped;
  wrapped.impl_ =
      std::make_shared<const Result::Impl>(Result::Impl{std::move(result), std::move(assignment), std::move(warnings)});
  return wrapped;
}

Result detail::Access::solve(const Problem& problem, const Options& options, core::Transport& transport) {
  std::mutex mutex;
  std::vector<std::string> warnings;
  core::Caller caller;
  caller.warn = [&](const std::string& warning) {
    const std::lock_guard lock(mutex);
    warnings.push_back(warning);
  };
  caller.job = [&] {
    return core::Job{core::Options(options.impl_->settings),
                     [&](const core::Stop& stop) { return problem.impl_->build(caller.warn, stop); },
                     {problem.impl_->path}};
  };
  if (options.impl_->cancelled) caller.cancelled = options.impl_->cancelled;
  if (options.impl_->on_solution)
    caller.improved = [&](const core::Result& result) { options.impl_->on_solution(wrap(result, {})); };
  core::Result result = core::run(transport, caller);
  return wrap(std::move(result), std::move(warnings));
}

Result solve(const Problem& problem, const Options& options) {
  return detail::Access::solve(problem, options, *core::lone_transport());
}

void register_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver) {
  std::vector<std::string> taken = core::local_solver_names();
  taken.insert(taken.end(), {"russian_doll", "none", ""});  // results use these
  if (std::any_of(taken.begin(), taken.end(),
                  [&](const std::string& other) { return core::lower(other) == core::lower(name); })) {
    throw InputError("there is already a local solver called " + core::quote(name));
  }
  if (!solver) throw InputError("the local solver " + core::quote(name) + " is null");
  core::add_plugged_solver(name, std::move(solver));
}

}  // namespace mva
