#include "formats/tasks.hpp"

#include <fmt/core.h>

#include <map>

#include "base/text.hpp"

namespace mva::core {
namespace {

constexpr std::size_t kMostAlternatives = 10'000;

class TaskReader {
 public:
  TaskReader(ProblemBuilder& builder, const std::string& name, Place place)
      : builder_(builder), name_(name), place_(place) {}

  Number checked(std::int64_t number, std::string_view what, bool may_be_negative = false) const {
    if (number < 0 && !may_be_negative) fail(fmt::format("the {} {} is negative", what, number));
    if (number < -kLargestNumber || number > kLargestNumber)
      fail(fmt::format("the {} {} is past the limit of 2^40", what, number));
    return number;
  }

  /// One for each duration and demand that it can have.
  std::vector<Task> alternatives(const StatedTask& stated) const {
    Task task{stated.start.variable, checked(stated.start.number, "start", true)};
    if (task.start >= 0) whole(task.start, "start");
    if (stated.absent && task.start < 0) fail("'absent' needs a start that is a variable");
    if (stated.absent && std::ranges::count(whole(task.start, "start"), *stated.absent) == 0)
      fail(fmt::format("{} is not in the domain of {}", *stated.absent, quote(builder_.variable(task.start).name)));
    if (stated.absent) task.conditions.push_back(Comparison::is(task.start, *stated.absent).negated());
    if (stated.present >= 0) whole(stated.present, "presence");
    if (stated.present >= 0) task.conditions.push_back(Comparison::is(stated.present, 0).negated());
    std::vector<Task> tasks{task};
    branch(tasks, stated.duration, &Task::duration, "duration");
    branch(tasks, stated.demand, &Task::demand, "demand");
    return tasks;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { place_.fail(fmt::format("in {}: {}", quote(name_), cause)); }

  const std::vector<Number>& whole(int variable, std::string_view what) const {
    const Numberer::Entry& entry = builder_.numbers_of(variable);
    if (!entry.whole)
      fail(fmt::format("{} is a task's {}, so its values must be whole numbers of at most 2^40",
                       quote(builder_.variable(variable).name), what));
    return *entry.numbers;
  }

  void branch(std::vector<Task>& tasks, StatedTask::Operand operand, Number Task::*member,
              std::string_view what) const {
    const std::vector<Number> numbers =
        operand.variable < 0 ? std::vector{operand.number} : whole(operand.variable, what);
    if (numbers.size() * tasks.size() > kMostAlternatives)
      fail(fmt::format("a task can have more than {} durations and demands", kMostAlternatives));
    for (const Task& before : std::exchange(tasks, {})) {
      for (const Number number : numbers) {
        Task& task = tasks.emplace_back(before);
        task.*member = checked(number, what);
        if (operand.variable >= 0) task.conditions.push_back(Comparison::is(operand.variable, number));
      }
    }
  }

  ProblemBuilder& builder_;
  const std::string& name_;
  Place place_;
};

}  // namespace

void add_tasks(ProblemBuilder& builder, const std::string& name, std::span<const StatedTask> tasks,
               std::int64_t capacity, Place place) {
  TaskReader(builder, name, place).checked(capacity, "capacity");
  std::vector<Task> everywhere;
  std::map<Number, std::vector<Task>> by_machine;
  for (const StatedTask& stated : tasks) {
    builder.stop().check();
    for (Task& task : TaskReader(builder, name, stated.place.line > 0 ? stated.place : place).alternatives(stated)) {
      if (stated.machine < 0) {
        everywhere.push_back(std::move(task));
        continue;
      }
      for (const Number machine : *builder.numbers_of(stated.machine).numbers)
        by_machine[machine].emplace_back(task).conditions.push_back(Comparison::is(stated.machine, machine));
    }
  }
  if (by_machine.empty()) by_machine[0];
  for (auto& [machine, own] : by_machine) {
    own.insert(own.end(), everywhere.begin(), everywhere.end());
    builder.add_resource(name, std::move(own), capacity, place);
  }
}

}  // namespace mva::core
