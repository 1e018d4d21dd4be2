// The constraint types `no_overlap` and `cumulative`, which pyDCOP lacks.
#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/pydcop/functions.hpp"
#include "formats/tasks.hpp"

namespace mva::core::pydcop {
namespace {

void expect_keys(const YamlNode& node, const std::vector<std::string>& known, std::string_view what) {
  for (const auto& [key, value] : node.as_map(what)) {
    if (std::ranges::find(known, key->text) == known.end()) key->place.fail(unknown("key", key->text, known));
  }
}

StatedTask::Operand operand_of(const Context& context, const YamlNode& node, std::string_view key) {
  const std::string& text = node.as_text(quote(key));
  const auto symbol = context.symbols.find(text);
  const bool named = symbol != context.symbols.end();
  if (named && symbol->second.variable >= 0) return {symbol->second.variable};
  const std::string& written = named ? (*symbol->second.values->domain())[symbol->second.constant].text : text;
  if (const auto number = parse_integer(written)) return {-1, *number};
  if (named || parse_real(written))
    node.place.fail(fmt::format("{} must be a whole number, not {}", quote(key), quote(written)));
  return {context.builder.variable_named(text, node.place)};
}

std::int64_t number_of(const Context& context, const YamlNode& node, std::string_view key) {
  const auto [variable, number] = operand_of(context, node, key);
  if (variable >= 0) node.place.fail(fmt::format("{} must be a whole number, not a variable", quote(key)));
  return number;
}

StatedTask task_of(const Context& context, const YamlNode& node, bool cumulative) {
  std::vector<std::string> keys{"start", "duration", "present", "absent", "machine", "room"};
  if (cumulative) keys.emplace_back("demand");
  expect_keys(node, keys, "a task");
  const auto operand = [&](const char* key) { return operand_of(context, node.at(key, "a task"), key); };
  const auto variable = [&](const char* key) {
    const YamlNode* name = node.find(key);
    if (name == nullptr) return -1;
    // In one place, a party's variables have longer names than its file gives them.
    const auto symbol = context.symbols.find(name->as_text(quote(key)));
    return symbol != context.symbols.end() && symbol->second.variable >= 0
               ? symbol->second.variable
               : context.builder.variable_named(name->text, name->place);
  };
  StatedTask task{operand("start"), operand("duration")};
  task.place = node.place;
  if (node.find("demand") != nullptr) task.demand = operand("demand");
  if (const YamlNode* absent = node.find("absent")) task.absent = number_of(context, *absent, "absent");
  task.present = variable("present");
  if (variable("machine") >= 0 && variable("room") >= 0)
    node.place.fail("a task has a 'machine' or a 'room', not both");
  task.machine = std::max(variable("machine"), variable("room"));
  return task;
}

}  // namespace

void add_resources(const Context& context, const std::string& name, const YamlNode& constraint, bool cumulative) {
  const std::string what = "constraint " + quote(name);
  std::vector<std::string> keys{"type", "tasks", "description"};
  if (cumulative) keys.emplace_back("capacity");
  expect_keys(constraint, keys, what);
  std::vector<StatedTask> tasks;
  for (const YamlNode* node : constraint.at("tasks", what).as_list("'tasks'"))
    tasks.push_back(task_of(context, *node, cumulative));
  add_tasks(context.builder, name, tasks,
            cumulative ? number_of(context, constraint.at("capacity", what), "capacity") : 1, constraint.place);
}

}  // namespace mva::core::pydcop
