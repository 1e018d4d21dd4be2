// Each answer is a run of the live agents, which starts from the last plan and the last prices.
#include "runtime/following/follower.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "formats/readers.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/solutions/report.hpp"

namespace mva::core {

void ChangeCount::add(std::string_view change) {
  ++count_;
  digest_ = mix(digest_, stable_hash(trim(change)));
}

ChangesRead ChangeCount::read() const {
  return {count_, fmt::format("{:016x}", digest_)};
}

Options options_of_an_answer(const Options& options, const std::function<bool(const Setting&)>& goes) {
  std::vector<Setting> settings = options.settings;
  std::erase_if(settings, [&](const Setting& setting) {
    return setting.key == "output" || setting.key == "warm_start" || goes(setting);
  });
  return Options(std::move(settings), options.own_solvers, options.own_algorithm);
}

std::vector<Assigned> assignment_in(const SavedResult* plan) {
  std::vector<Assigned> assignment;
  if (plan == nullptr) return assignment;
  for (const auto& [variable, value] : plan->assignment) assignment.push_back({variable, value});
  return assignment;
}

int changed_between(std::span<const Assigned> last, std::span<const Assigned> now,
                    std::span<const Variable> variables) {
  OldPlan before = OldPlan::of(last, variables);
  const std::vector<Value> after = OldPlan::of(now, variables).values;
  for (std::size_t v = 0; v < after.size(); ++v) before.values[v] = after[v] == kNoValue ? kNoValue : before.values[v];
  return before.changed_in(after);
}

void save_answer(Result& result, const Options& options) {
  for (const std::string* path : {&options.output, &options.report}) {
    try {
      if (!path->empty()) write_file(*path, path == &options.output ? to_json(result) : report_of(result));
    } catch (const RunError& error) {
      result.unsaved = error.what();
    }
  }
}

void Follower::open(Job job, const std::function<ChangingProblem(const ReadOptions&)>& read, const Warn& warn) {
  const Options& options = job.options;
  check_outputs(job);
  if (!job.plan && !options.warm_start.empty())
    job.plan = std::make_shared<SavedResult>(SavedResult::read(options.warm_start, warn));
  ChangingProblem problem = read(read_options(options, options.memory_limit.value_or(available_memory()), false, warn));
  // Once, since it may name variables that a change removes.
  if (!options.distribution.empty()) apply_distribution(*problem.problem(), Source::read(options.distribution, warn));
  problem_ = std::move(problem);
  plan_ = assignment_in(job.plan.get());
  job_ = std::move(job);
}

void Follower::change(std::string_view json, Place place) {
  changes_.add(json);
  problem_->apply(Change::parse(json, place));
}

Job Follower::next_job(const Warn& warn) {
  const std::shared_ptr<const Problem> problem = problem_->problem();
  const Options& options = job_.options;
  const bool is_private = !options.private_output.empty();
  const bool is_new = is_first_ && changes_.read().count == 0;
  Revision revision{problem, {}, {}, std::move(totals_)};
  if (!is_private && !plan_.empty())
    revision.old_plan =
        is_first_ ? OldPlan::fit(*job_.plan, problem->variables, true, warn) : OldPlan::of(plan_, problem->variables);
  if (revision.old_plan && options.change_cost) {
    const Amount cost = *options.change_cost;
    if (problem->upper_bound && !std::exchange(has_warned_, true))
      warn(problem->scale.name_of_limit() + " also holds for the costs of changes");
    problem_->charge_changes(revision.old_plan->values, revision.old_plan->lost, cost);
    revision.old_plan->change_cost = cost.units * power_of_ten(problem->scale.decimals - cost.decimals);
  }
  revision.edits = problem_->take_edits();
  // The options of an agent that is gone wait for its return.
  const auto goes = [&](const Setting& setting) {
    const bool is_gone =
        !setting.agent.empty() && !problem->agents.empty() && std::ranges::count(problem->agents, setting.agent) == 0;
    return setting.key == "distribution" || (is_gone && !is_new);
  };
  Job job{options_of_an_answer(options, goes),
          [problem](const Stop& /*stop*/, const ReadOptions& /*how*/) { return *problem; },
          {}};
  // Agents take their private values from files that are numbered as they were.
  if (is_private && is_new) job.plan = job_.plan;
  job.revision = std::make_shared<const Revision>(std::move(revision));
  return job;
}

Result Follower::answer(Transport& transport, Caller caller, const std::function<void()>& prepare) {
  caller.live = &live_;
  caller.job = [&] { return prepare(), next_job(caller.warn); };
  Result result;
  try {
    result = run(transport, caller);
  } catch (...) {
    live_.dismiss();
    throw;
  }
  if (transport.rank_info().rank > 0) return result;
  is_first_ = false;
  result.changes_read = changes_.read();
  totals_ = result.totals;
  if (result.standing.cost) {
    result.changes.variables = changed_between(plan_, result.assignment, problem_->problem()->variables);
    plan_ = result.assignment;
  }
  save_answer(result, job_.options);
  return result;
}

}  // namespace mva::core
