#include "api/access.hpp"
#include "base/text.hpp"

namespace mva {

void Problem::add_no_overlap(const std::vector<Task>& tasks) {
  for (const Task& task : tasks) {
    if (task.demand != Task::Operand(1)) throw InputError("a task of no_overlap has no demand; use cumulative");
  }
  add_cumulative(tasks, 1);
}

void Problem::add_cumulative(const std::vector<Task>& tasks, std::int64_t capacity) {
  // A builder of just these variables finds what is wrong now, and not when the problem is solved.
  const core::Stop never;
  core::ProblemBuilder trial([](const std::string& /*warning*/) {}, never);
  const auto stated = [&](const Task& task, const std::function<int(const std::string&)>& number_of) {
    const auto operand = [&](const Task::Operand& given) {
      const auto* name = std::get_if<std::string>(&given);
      return name != nullptr ? core::StatedTask::Operand{number_of(*name)}
                             : core::StatedTask::Operand{-1, std::get<std::int64_t>(given)};
    };
    const auto optional = [&](const std::string& name) { return name.empty() ? -1 : number_of(name); };
    return core::StatedTask{operand(task.start), operand(task.duration), operand(task.demand), optional(task.present),
                            task.absent,         optional(task.machine)};
  };
  const auto in_problem = [&](const std::string& name) { return impl_->resolve({name}).first[0]; };
  const auto in_trial = [&](const std::string& name) {
    const auto known = trial.find_variable(name);
    return known ? *known : trial.add_variable({name, impl_->variables[in_problem(name)].domain, {}}, {});
  };
  Impl::Tasks own{{}, capacity};
  std::vector<core::StatedTask> tried;
  for (const Task& task : tasks) own.tasks.push_back(stated(task, in_problem)), tried.push_back(stated(task, in_trial));
  core::add_tasks(trial, "the tasks", tried, capacity, {});
  impl_->last_name = &impl_->resources.emplace_back(std::move(own)).name;
}

}  // namespace mva
